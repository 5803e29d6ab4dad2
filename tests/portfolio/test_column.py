"""Which columns hold losses."""

import pytest

from riskbounds.portfolio.tables._column import Column

DAYS = "20240131 20240101 20241201 20240615 20240301"


@pytest.mark.parametrize(
    ("name", "cells", "why"),
    [
        ("", "0 1 2", "it numbers the rows"),
        ("", "0.5 1", ""),
        ("", "a b", "it holds no numbers"),
        ("ClaimID", "7 3 9", "it labels the rows"),
        ("ClaimID", "7.5 3 9", ""),
        ("year", "2021 2019 2020", "it labels the rows"),
        ("policy year", "2019 2020 2022", "it labels the rows"),
        ("policy year", "2022 2020 2019", "it labels the rows"),
        ("loss per year", "7 3 9", ""),
        ("date", "45000.5 45001.5", "it holds dates"),
        ("data", "1.5 2.5", ""),
        ("booked", DAYS, "it holds dates"),
        ("booked", DAYS.rpartition(" ")[0], ""),
        *(("booked", f"{DAYS} {odd}", "") for odd in (20241301, 20240001, 20240132, 20240100)),
        *(("booked", f"{DAYS} {odd}", "") for odd in (30240101, 20240101.5)),
        ("remark", "big small", "it holds no numbers"),
        ("fire", "12k 3M", ""),
        ("Total", "1.5 2", "it is a total"),
    ],
)
def test_a_column_is_skipped_only_for_a_reason(name, cells, why):
    column = Column(0, name)
    column.add(range(len(cells.split())), cells.split())
    assert column.not_losses() == why
