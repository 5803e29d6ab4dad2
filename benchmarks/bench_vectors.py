"""One bound at one threshold for bivariate Pareto risks without a mean."""

from functools import partial

from timing import row, seconds, start_table, timed

from riskbounds import vectors

law = vectors.MultivariatePareto(0.9)
calls = [
    vectors.standard_min_cdf,
    vectors.dual_min_cdf,
    vectors.standard_tail_probability,
    vectors.dual_tail_probability,
]
start_table("Bivariate Pareto(0.9), s = 20 d^1.2", "d", *(f"`{call.__name__}`" for call in calls))
for size in (2, 5, 1000):
    at = [law] * size, [20 * size**1.2] * 2
    row(str(size), *(seconds(timed(partial(call, *at), 3)[0]) for call in calls))
