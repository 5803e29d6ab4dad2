"""Ten million draws of an END sequence, set-up included, beside independent draws."""

from functools import partial

from scipy import stats
from timing import row, seconds, start_table, timed

from riskbounds import negative

SIZE = 10**7


def totals(law):
    return negative.EndSequence(law).sample(SIZE).total(10**6)


start_table("10^7 draws", "law", "END, with S_n at n = 10^6", "one independent term")
for name, law in {
    "Exp(1)": stats.expon(),
    "Pareto(2)": stats.pareto(2),
    "Poisson(3)": stats.poisson(3),
}.items():
    plain = timed(partial(law.rvs, SIZE, random_state=0), 2)[0]
    row(name, seconds(timed(partial(totals, law), 2)[0]), seconds(plain))
