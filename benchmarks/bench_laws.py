"""Laws without a closed form: every SciPy family, and many such risks at once."""

import time

import numpy as np
from scipy import stats
from scipy.stats._distr_params import distcont, distdiscrete
from timing import row, seconds, start_table

import riskbounds as rb
from riskbounds.distributions._adapter import _standard_tables

LEVEL = 0.99


def verified(function, make_risks, check=True):
    """Return the CPU time of a bracket from fresh objects and no stored table, and the bracket."""
    risks = make_risks()
    _standard_tables.cache_clear()
    start = time.process_time()
    bracket = function(risks, LEVEL)
    assert not check or rb.verify(bracket, risks)
    return time.process_time() - start, bracket


def families():
    """SciPy's own example shapes, each beside a log-normal and a gamma risk."""
    shapes = {
        name: given for name, given in (distcont + distdiscrete)[::-1] if isinstance(name, str)
    }
    start_table(
        f"{len(shapes)} families, verified at {LEVEL}",
        *("call", "median", "slowest", "over 4 s", "refused", "open"),
    )
    for function in (rb.worst_var, rb.best_es):
        times, refused, open_ = {}, [], []
        for name, given in shapes.items():

            def risks(name=name, given=given):
                return [getattr(stats, name)(*given), stats.lognorm(0.5), stats.gamma(2)]

            try:
                times[name], bracket = verified(function, risks)
                open_ += [] if bracket.converged else [name]
            except ValueError as error:
                refused.append(str(error))
        slowest = sorted(times, key=times.get, reverse=True)[:3]
        row(
            function.__name__,
            seconds(np.median(list(times.values()))),
            ", ".join(f"{name} {seconds(times[name])}" for name in slowest),
            str(sum(value > 4 for value in times.values())),
            "; ".join(refused) or "0",
            f"{len(open_)}: {', '.join(sorted(open_))}",
        )


def thousand(kinds):
    """700 Lomax and log-normal risks, and 300 different ones of these kinds."""
    uniform = np.random.default_rng(0).uniform
    risks = [stats.lomax(uniform(2, 4), scale=10) for _ in range(350)]
    risks += [stats.lognorm(uniform(0.5, 1.2), scale=5) for _ in range(350)]
    return risks + [kinds[k % len(kinds)](uniform) for k in range(300)]


SEVERITIES = [
    lambda u: stats.burr12(u(1.5, 3), u(1, 2), scale=10),
    lambda u: stats.fisk(u(2, 4), scale=8),
    lambda u: stats.invgauss(u(0.3, 2), scale=10),
    lambda u: stats.invgamma(u(2, 5), scale=20),
    lambda u: stats.genextreme(-u(0.1, 0.4), 10, 4),
]
# No mode is on record for these, so no exact coupling applies.
OTHERS = [
    lambda u: stats.skewnorm(u(-4, 4), scale=3),
    lambda u: stats.johnsonsu(u(-1, 1), u(1, 2), scale=3),
    lambda u: stats.betaprime(u(1, 4), u(2.5, 5), scale=10),
    lambda u: stats.gengamma(u(1, 3), u(0.5, 1.5), scale=3),
]


def portfolios():
    start_table(f"Portfolios at {LEVEL}", "call", "risks", "time", "relative gap")
    skewed = [stats.skewnorm(-2.5, scale=3), stats.laplace(0, 2), stats.t(4), stats.logistic()]
    for function, name, risks in [
        (rb.worst_var, "1,000, with 300 severity laws", lambda: thousand(SEVERITIES)),
        (rb.worst_var, "1,000, with 300 other laws", lambda: thousand(OTHERS)),
        (rb.worst_var, "skew-normal, Laplace, t and logistic", lambda: skewed),
        (rb.best_var, "2 skewnorm(4)", lambda: [stats.skewnorm(4)] * 2),
        (rb.worst_var, "2 norminvgauss(1, 0)", lambda: [stats.norminvgauss(1, 0)] * 2),
        (rb.worst_var, "3 dpareto_lognorm", lambda: [stats.dpareto_lognorm(3, 1.2, 1.5, 2)] * 3),
        (rb.worst_var, "3 truncated normal", lambda: [stats.truncate(stats.Normal(), 0, 3)] * 3),
    ]:
        cpu, bracket = verified(function, risks, check=False)
        row(function.__name__, name, seconds(cpu), f"{bracket.gap / abs(bracket.lower):.0e}")


if __name__ == "__main__":
    portfolios()
    families()
