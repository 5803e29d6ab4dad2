import pytest
from scipy import stats

from riskbounds import negative


@pytest.mark.parametrize("law", [stats.lomax(0.9), stats.cauchy()])
def test_a_law_without_a_mean_is_refused(law):
    with pytest.raises(ValueError, match="finite mean"):
        negative.EndSequence(law)


@pytest.mark.parametrize(
    ("count", "message"),
    [
        (2**53 + 1, "at most"),
        ([1, 2**54], "at most"),
        ([0, 1], "at least"),
        ([1.5], "integer"),
        ([], "non-empty"),
        ([[1]], "flat"),
    ],
)
def test_counts(count, message):
    with pytest.raises((TypeError, ValueError), match=message):
        negative.EndSequence([0, 1]).variance(count)


def test_a_mean_that_the_known_part_leaves_open_is_refused():
    with pytest.raises(ValueError, match=r"known only to within.*upper tail"):
        negative.EndSequence(lambda u: (1 - u) ** -0.95)
