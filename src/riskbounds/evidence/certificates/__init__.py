"""Proofs of an outer end: each bounds the total under every coupling. None of them is public."""

from riskbounds.evidence.certificates._certificate import Certificate
from riskbounds.evidence.certificates._convex_order import Countermonotonicity, Subadditivity
from riskbounds.evidence.certificates._dual import DualBound
from riskbounds.evidence.certificates._price_list import PriceList
from riskbounds.evidence.certificates._prices import Prices, PricesByVaR, TailPrices
from riskbounds.evidence.certificates._rounding import MixedIntegerRounding
from riskbounds.evidence.certificates._tail_union import TailUnion, TwoUnions

__all__: list[str] = []
