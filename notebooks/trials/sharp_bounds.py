"""Our own tests of the brackets that the notebook on sharp bounds shows. Each records claims."""

import numpy as np
from scipy import optimize, sparse, stats

import riskbounds as rb


def coupling(report, risks, worst, scenarios, in_tail):
    """Try whether the `scenarios` of the `worst` VaR attain it `in_tail`, and fit the `risks`."""
    report.trial(
        "coupling-attains",
        lambda tail: tail.sum(axis=1).min() >= worst.lower * (1 - 1e-9),
        scenarios[in_tail],
        wrong=np.sort(scenarios[in_tail], axis=0),  # the same losses, comonotonic
        value=scenarios[in_tail].sum(axis=1).min(),
    )
    report.trial(
        "coupling-marginals",
        lambda sample: all(
            stats.kstest(x, risk.cdf).pvalue > 1e-3 for risk, x in zip(risks, sample.T, strict=True)
        ),
        scenarios,
        wrong=1.05 * scenarios,
    )


def published_brackets(report, found):
    """Try whether each bracket in `found`, which pairs it with its risks, is proven and narrow."""
    report.statement(
        "table-verified", all(rb.verify(b, risks) and b.converged for b, risks in found)
    )


def gap(report, grids, low, high, outer):
    """Try whether the `outer` bound lies in each heuristic range, and the gap falls like 1/N."""
    slope = np.polyfit(np.log(grids), np.log(outer / low - 1), 1)[0]
    report.statement("gap-order", -1.15 < slope < -0.85)
    report.trial(
        "gap-narrower",
        lambda bound: np.all((low < bound) & (bound < high)),
        outer,
        wrong=1.001 * outer,
    )


def data(report, losses, worst, reaching, rearranged, dual):
    """Try the `worst` VaR of samples in tenths, and the probability of `reaching` it."""
    samples = [np.rint(10 * sample) for sample in losses.values()]
    sizes = [sample.size for sample in samples]
    rows = np.indices(sizes).reshape(len(sizes), -1)
    totals = sum(sample[own] for sample, own in zip(samples, rows, strict=True))

    def largest_probability(threshold):
        usable = rows[:, totals >= round(10 * threshold)]
        uses = sparse.vstack(
            [
                sparse.eye_array(n, format="csc")[:, own]
                for n, own in zip(sizes, usable, strict=True)
            ]
        )
        supply = np.repeat(1 / np.array(sizes), sizes)
        return -optimize.linprog(-np.ones(uses.shape[1]), A_ub=uses, b_ub=supply).fun

    def is_worst(value):
        beyond = 1 - worst.level + 1e-9
        return largest_probability(value) > beyond >= largest_probability(value + 0.1)

    report.statement("data-verified", all(rb.verify(b, losses) for b in (worst, reaching)))
    report.statement("data-closed", rearranged < worst.lower == worst.upper < dual)
    report.trial("data-var", is_worst, worst.lower, wrong=worst.lower + 0.1, value=worst.lower)
    report.trial(
        "data-probability",
        lambda value: abs(largest_probability(worst.lower) - value) < 1e-9,
        reaching.lower,
        wrong=1.001 * reaching.lower,
    )


def large_portfolio(report, brackets, risks):
    """Try whether all `brackets` pass `verify`, and whether that of the worst VaR converged."""
    report.statement("large-verified", all(rb.verify(b, risks) for b in brackets.values()))
    report.statement("large-converged", brackets["worst VaR"].converged)
