"""What a user gets from `given`: the ends, where they come from, and scenarios."""

from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import riskbounds as rb
from riskbounds import copulas

LINK = copulas.Gaussian(0.5)
RISKS = [stats.lognorm(shape, scale=10) for shape in np.linspace(0.5, 1.2, 8)]
FEW = RISKS[:4]


def test_all_pairs_of_eight_log_normal_risks():
    given = [rb.BlockLaw(pair, LINK) for pair in combinations(range(8), 2)]
    found = rb.worst_var(RISKS, 0.99, given=given)
    assert 480 <= found.lower < found.upper <= 750
    assert found.method in found.reason
    assert 0 < len(found.used) < len(found.given)
    drawn = found.sample(200_000)
    assert np.corrcoef(np.log(drawn).T) == pytest.approx(0.5 + np.eye(8) / 2, abs=0.01)
    assert np.quantile(drawn.sum(axis=1), 0.99) == pytest.approx(found.lower, rel=0.03)


@pytest.mark.parametrize(
    ("bound", "sign"), [(rb.worst_var, 1), (rb.worst_es, 1), (rb.best_var, -1)]
)
def test_more_knowledge_gives_no_worse_outer_end(bound, sign):
    pairs = [rb.BlockLaw(pair, LINK) for pair in [(0, 1), (2, 3), (1, 2), (0, 3), (0, 2), (1, 3)]]
    ladder = [rb.OrthantDependence(), *pairs]
    found = [bound(FEW, 0.99, given=ladder[:count], rtol=0.01) for count in (0, 1, 3, 7)]
    ends = [sign * (one.lower, one.upper)[sign > 0] for one in found]
    assert ends == sorted(ends, reverse=True)
    assert ends[-1] < ends[0]


def test_the_worst_case_of_a_pair_keeps_its_copula():
    found = rb.worst_var(FEW, 0.9, given=rb.BlockLaw((3, 1), copulas.Clayton(2)))
    assert found.converged
    assert found.upper < rb.worst_var(FEW, 0.9).lower
    drawn = found.sample(50_000)
    assert stats.kendalltau(drawn[:, 1], drawn[:, 3])[0] == pytest.approx(0.5, abs=0.01)
    assert np.mean(drawn.sum(axis=1) >= found.lower * (1 - 1e-6)) > 0.1 - 0.005
    for risk, column in zip(FEW, drawn.T, strict=True):
        assert stats.kstest(column, risk.cdf).statistic < 0.01


def test_a_joint_sample_is_one_risk_and_its_rows_stay_whole():
    rng = np.random.default_rng(0)
    frame = pd.DataFrame(rng.lognormal(size=(200, 4)).round(2), columns=list("abcd"))
    given = [rb.JointSample(["a", "b"], frame), rb.JointSample(["c", "d"], frame)]
    found = rb.worst_var(frame, 0.95, given=given)
    # Makarov's bound for two samples.
    first, second = (np.sort(frame[list(pair)].sum(axis=1))[-11:] for pair in ("ab", "cd"))
    assert (found.lower, found.upper) == (round(np.min(first + second[::-1]), 2),) * 2
    drawn = found.sample(2000)
    assert len(drawn.merge(frame[["a", "b"]].drop_duplicates())) == 2000


def test_samples_that_overlap_in_distinct_values_leave_one_law():
    sample = np.random.default_rng(0).normal(size=(50, 3))
    given = [rb.JointSample((0, 1), sample[:, :2]), rb.JointSample((1, 2), sample[:, 1:])]
    found = rb.best_var(list(sample.T), 0.9, given=given)
    assert (found.lower, found.upper) == pytest.approx([np.sort(sample.sum(axis=1))[44]] * 2)


def test_a_pair_under_a_cap():
    given = [rb.BlockLaw((0, 1), LINK), rb.VarianceCap(300)]
    found = rb.worst_var(FEW, 0.99, given=given, rtol=0.1)
    drawn = found.sample(100_000)
    assert drawn.sum(axis=1).var() < 300 * 1.05
    assert np.corrcoef(np.log(drawn[:, :2]).T)[0, 1] == pytest.approx(0.5, abs=0.01)
    assert found.gap < 0.15 * found.upper
    assert rb.verify(found, FEW, given=given)


@pytest.mark.parametrize("kind", ["PLOD", "PUOD"])
def test_positive_dependence_hardly_lowers_the_worst_var(kind):
    found = rb.worst_var(FEW[:3], 0.9, given=rb.OrthantDependence(kind))
    assert rb.comonotonic_var(FEW[:3], 0.9) * 1.1 < found.lower > 0.95 * found.upper
    drawn = found.sample(400_000)
    ranks = np.transpose([risk.cdf(x) for risk, x in zip(FEW, drawn.T, strict=False)])
    for u in (0.9, 0.95, 0.97):
        assert np.mean(np.all(ranks <= u, axis=1)) >= u**3 - 0.001
        assert np.mean(np.all(ranks > u, axis=1)) >= (1 - u) ** 3


def test_comonotonic_tails_make_the_var_additive():
    risks, tails = [stats.lomax(2)] * 3, rb.KnownCopula.on_box(copulas.Comonotonic(), [0.9] * 3)
    found = rb.worst_var(risks, 0.99, given=tails)
    assert (found.lower, found.upper) == pytest.approx((27, 27), rel=1e-6)


def test_a_box_may_end_within_an_atom():
    """Two coins both show 1 as often as both show 0, and that lies below the box."""
    given = rb.KnownCopula.on_box(copulas.Independence(), [0.55] * 2)
    found = rb.max_tail_probability([[0, 1]] * 2, 2, given=given)
    assert (found.lower, found.upper) == pytest.approx((0.55**2,) * 2)


def test_without_a_fitting_law_one_end_is_trivial_and_nothing_is_drawn():
    cycle = [rb.BlockLaw(pair, copulas.Frank(1 + pair[1])) for pair in combinations(range(3), 2)]
    for bound, trivial in ((rb.worst_var, "lower"), (rb.best_var, "upper")):
        found = bound(FEW[:3], 0.99, given=cycle, rtol=0.05)
        assert np.isinf(getattr(found, trivial))
        assert (
            f"no joint law was found that fits all the knowledge, so the {trivial}" in found.reason
        )
        assert (found.converged, found.attained_by) == (False, "")
        assert rb.verify(found, FEW[:3])
        with pytest.raises(ValueError, match="no joint law was found"):
            found.sample(1)


def test_an_infinite_es_is_so_under_any_law_that_fits():
    found = rb.worst_es([stats.lomax(0.9)] * 3, 0.9, given=rb.IndependentGroups(range(3)))
    assert (found.lower, found.upper, found.converged) == (np.inf, np.inf, True)


def test_knowledge_that_excludes_nothing_changes_nothing():
    alone, found = (rb.worst_var(FEW, 0.99, given=given) for given in ([], rb.VarianceCap(1e9)))
    assert (found.lower, found.upper, found.used) == (alone.lower, alone.upper, ())


def test_progress_narrows_and_time_runs_out():
    seen, chain = [], [rb.BlockLaw((k, k + 1), LINK) for k in range(3)]
    found = rb.worst_es(FEW, 0.99, given=chain, progress=lambda *step: seen.append(step))
    steps, lower, upper = zip(*seen, strict=True)
    assert (steps, lower, upper[::-1]) == tuple(tuple(sorted(one)) for one in (steps, lower, upper))
    assert seen[-1][1:] == (found.lower, found.upper)
    late = rb.worst_var(FEW, 0.99, given=chain, max_seconds=1e-9)
    assert "max_seconds" in late.reason
    assert rb.verify(late, FEW)


@pytest.mark.parametrize(
    ("bound", "argument"), [(rb.best_var, 0.95), (rb.worst_es, 0.95), (rb.max_tail_probability, 90)]
)
def test_a_slight_risk_beside_a_star_moves_the_bound_slightly(bound, argument):
    given, risks = (
        [rb.BlockLaw((2, leaf), LINK) for leaf in (0, 1)],
        [*FEW[:3], stats.uniform(0, 0.01)],
    )
    star, found = (bound(own, argument, given=given, rtol=0.02) for own in (risks[:3], risks))
    assert found.lower <= star.upper * 1.001
    assert star.lower <= found.upper
    assert found.gap < 0.03 * found.upper
    assert rb.verify(found, risks)
