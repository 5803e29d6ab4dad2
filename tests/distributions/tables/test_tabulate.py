from dataclasses import replace

import numpy as np
import pytest
from scipy import special

from riskbounds.distributions._user import Quiet
from riskbounds.distributions.tables import AtomError, Functions, tabulate, tabulate_once

CDF = special.expit
LOGISTIC = Functions(
    CDF, lambda x: CDF(-x), special.logit, lambda x: CDF(x) * CDF(-x), (-np.inf, np.inf)
)


def test_digits_that_one_minus_the_cdf_has_lost_come_from_the_density():
    coarse = replace(LOGISTIC, sf=lambda x: 1 - CDF(x))
    assert tabulate(coarse)[1].unknown < 1e-30
    assert 1e-13 < tabulate(replace(coarse, pdf=None))[1].unknown < 1e-10
    lower, upper = tabulate(replace(coarse, pdf=lambda x: LOGISTIC.pdf(x) * (x < 20)))
    assert lower.unknown < 1e-250 < 1e-14 < upper.unknown


@pytest.mark.parametrize(
    ("changes", "error", "message"),
    [
        (
            {"ppf": lambda u: special.logit(u) + 1e-3 * (u > 0.95)},
            ValueError,
            "quantile at 0.99 is",
        ),
        (
            {"ppf": lambda u: special.logit(u) - 1e-3 * (u > 0.95)},
            ValueError,
            "quantile at 0.99 is",
        ),
        (
            {"ppf": lambda u: special.logit(u) + 1e-3 * (u < 0.05)},
            ValueError,
            "quantile at 0.01 is",
        ),
        ({"pdf": lambda x: 1.01 * LOGISTIC.pdf(x)}, ValueError, "contradict its density about"),
        ({"sf": lambda x: CDF(1e-6 - x), "pdf": None}, ValueError, "add up to 1.0000002"),
        ({"sf": lambda x: CDF(-x) * (x < 5), "pdf": None}, ValueError, "beyond 5, .* holds 0.0067"),
        ({"cdf": lambda x: 0 * x + 0.1}, ValueError, "does not rise through"),
        ({"ppf": np.zeros_like, "cdf": lambda x: 1.0 * (x >= 0)}, AtomError, "atom at 0"),
    ],
)
def test_functions_that_contradict_each_other_are_refused(changes, error, message):
    with pytest.raises(error, match=message):
        tabulate(replace(LOGISTIC, **{k: f and Quiet(f) for k, f in changes.items()}))


def test_an_object_is_tabulated_again_only_if_it_has_changed():
    class Owner:
        pass

    owner = Owner()
    tables = tabulate_once(owner, LOGISTIC)
    assert tabulate_once(owner, LOGISTIC) is tables
    moved = Functions(
        lambda x: CDF(x - 1),
        lambda x: CDF(1 - x),
        lambda u: special.logit(u) + 1,
        None,
        LOGISTIC.support,
    )
    assert tabulate_once(owner, moved)[1].x[0] == pytest.approx(tables[1].x[0] + 1)


@pytest.mark.parametrize("unit", [1e-9, 1e9])
def test_the_checks_do_not_hang_on_the_unit(unit):
    def functions(error):
        return Functions(
            lambda x: CDF(x / unit - 50),
            lambda x: CDF(50 - x / unit),
            lambda u: unit * (50 + special.logit(u) + error * (u > 0.95)),
            lambda x: LOGISTIC.pdf(x / unit - 50) / unit,
            LOGISTIC.support,
        )

    assert [(one.relative, one.unknown < 1e-250) for one in tabulate(functions(1e-5))] == [
        (1e-9, True)
    ] * 2
    with pytest.raises(ValueError, match=r"quantile at 0\.99 is"):
        tabulate(functions(1e-3))
