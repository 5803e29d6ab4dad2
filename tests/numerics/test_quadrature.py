import numpy as np
import pytest

from riskbounds.numerics.quadrature import gauss, integrate_rows, lobatto, subdivide

UNIT = np.array([[0.0, 1.0]])


@pytest.mark.parametrize(
    ("rule", "degree"), [(gauss(3), 5), (gauss(7), 13), (lobatto(5), 7), (lobatto(7), 11)]
)
def test_a_rule_is_exact_up_to_its_degree_and_no_further(rule, degree):
    a, b = np.array([-1.0, 0.5]), np.array([1.0, 3.0])
    for power in range(degree + 2):
        exact = (b ** (power + 1) - a ** (power + 1)) / (power + 1)
        found = rule.integrate(lambda x, power=power: x**power, a, b)
        assert np.allclose(found, exact, rtol=1e-13, atol=1e-14) == (power <= degree)


def test_each_row_has_its_own_integrand_and_edges():
    powers, edges = np.array([0.5, 3.0, 1.0]), np.array([[0, 1, 4], [1, 1, 2], [5, 5, 5.0]])
    found, error = integrate_rows(lambda x, rows: x ** powers[rows, None], edges, 1e-12)
    assert found == pytest.approx([16 / 3, 15 / 4, 0], rel=1e-12)
    assert np.all(error <= 1e-10)


@pytest.mark.parametrize("rtol", [np.inf, 1e-3, 1e-11])
@pytest.mark.parametrize("power", [0, 1])
def test_the_error_covers_a_jump_or_a_kink_anywhere(rtol, power):
    at = np.append(np.random.default_rng(0).random(200), [1e-9, 1 - 1e-9])

    def function(x, rows):
        return 1 + (x > at[rows, None]) * (x - at[rows, None]) ** power

    found, error = integrate_rows(function, np.tile(UNIT, (at.size, 1)), rtol)
    assert np.all(abs(found - 1 - (1 - at) ** (power + 1) / (power + 1)) <= 4 * error + 1e-15)
    assert np.all(error <= 4 * rtol)


def test_the_panels_tile_the_range_and_crowd_about_a_jump():
    _, start, parts, _ = subdivide(lambda x, _: 1.0 + (x > 0.3), UNIT, 0, 1e-9)
    order = np.argsort(start)
    edges = np.append(start[order], 1)
    assert np.cumsum(parts[order]) == pytest.approx(
        edges[1:] + np.maximum(edges[1:] - 0.3, 0), abs=1e-9
    )
    assert 25 < start.size < 32


def test_noise_ends_the_bisection_and_stays_in_the_error():
    def noise(x, _):
        return np.random.default_rng(0).random(x.shape)

    assert subdivide(noise, UNIT, 1e-9, max_open=8)[0].size == 16
    assert subdivide(noise, UNIT, 1e-9, max_panels=10)[0].size == 8
    assert integrate_rows(noise, UNIT, 1e-9)[1] > 0.05
    assert subdivide(lambda x, _: 1.0 * (x == 0), UNIT, 0)[0].size == 46


def test_a_jump_on_an_edge_costs_nothing_with_an_inset():
    _, _, parts, _ = subdivide(lambda x, _: np.ceil(x), np.array([[0, 1, 2.0]]), 1e-12, inset=1e-9)
    assert parts == pytest.approx([1, 2], rel=1e-14)


def test_a_local_tolerance_keeps_the_digits_of_small_panels():
    _, start, parts, _ = subdivide(lambda x, _: np.exp(-200 * x), UNIT, 1e-12, local=True)
    assert parts[start >= 0.5].sum() == pytest.approx(np.exp(-100) / 200, rel=1e-12, abs=0)


def test_a_hasty_integral_closes_in_on_a_jump_in_few_calls():
    calls = []

    def step(x, _):
        calls.append(x.size)
        return 1.0 * (x < 1 / 3)

    value, error = integrate_rows(step, np.array([[0.0, 1.0]]), 1e-9, hasty=True)
    assert abs(value - 1 / 3) <= error < 1e-9
    assert len(calls) < 12
