import numpy as np
import pytest
from scipy import stats

from riskbounds import copulas, systems

STAR = systems.System.star([[0, 1, 1, 3], [0, 2, 3], [1, 2, 4]], copulas.Frank(4))
PAIR = systems.System(STAR.blocks[:1])
CALLS = [
    (systems.conditional_tail_probability, [6, 3, 6], {}),
    (systems.conditional_var, [0.8, 0.3, 0.8], {}),
    (systems.weighted_tail_probability, [6, 3, 6], {"search": "lattice", "steps": 2}),
    (systems.weighted_var, [0.8, 0.3, 0.8], {"search": "lattice", "steps": 2}),
]


@pytest.mark.parametrize("side", ["upper", "lower"])
@pytest.mark.parametrize(("bound", "points", "options"), CALLS)
def test_a_list_gives_what_its_points_give_in_their_order(bound, points, options, side):
    system = PAIR if bound is systems.conditional_var else STAR
    first, second = (repr(bound(system, point, side=side, **options)) for point in points[:2])
    assert first != second
    found = bound(system, np.array(points), side=side, **options)
    assert list(map(repr, found)) == [first, second, first]


@pytest.mark.parametrize(("bound", "points", "options"), CALLS)
def test_empty_and_bad_lists(bound, points, options):
    assert bound(STAR, [], **options) == []
    with pytest.raises(ValueError, match=r"\[1\] must be a finite number"):
        bound(STAR, [points[0], np.nan], **options)
    with pytest.raises(TypeError, match="a flat list"):
        bound(STAR, [points], **options)


def test_numbers_keep_the_shape_of_their_thresholds():
    star = systems.System.star([stats.expon()] * 3, copulas.Independence())
    s = np.array([[5.0, 8.0], [8.0, 3.0]])
    found = systems.conditional_standard_tail_probability(star, s, rtol=0.01)
    # The leaves reach a rest r beyond 2 log 2 with a probability of at most 2 exp(-r / 2).
    exact = 4 * np.exp(-s / 2) - 4 * np.exp(-s)
    assert np.all((exact <= found) & (found < 1.01 * exact))
    assert systems.conditional_standard_tail_probability(star, 3, rtol=0.01) == found[1, 1]
