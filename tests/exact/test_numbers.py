from decimal import Decimal

import numpy as np
import pytest

from riskbounds.exact import _numbers as numbers


def test_floats_stand_for_simple_numbers():
    with numbers.digits(0):
        found, simple = numbers.read_numbers([0.1 + 0.2, 1 / 3, 2.0**-70, np.pi, np.inf])
        assert found.tolist() == [
            Decimal("0.3"),
            Decimal(1) / 3,
            Decimal(2.0**-70),
            Decimal(np.pi),
            Decimal("inf"),
        ]
        assert simple.tolist() == [True, True, True, False, True]
        assert numbers.noise() == pytest.approx(1e-80, rel=1e-9, abs=0)


def test_the_likeliest_atom_takes_what_the_others_leave():
    with numbers.digits(0):
        assert not numbers.read_law(np.array([0.25, 0.5, 0.25]))[1].any()
        law, doubt = numbers.read_law(np.array([np.pi / 10, 0.9 - np.pi / 10, 0.1]))
        assert law.sum() == 1
    assert doubt * 1e15 == pytest.approx([np.pi, np.pi + 1, 1])
