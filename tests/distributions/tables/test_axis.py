import numpy as np
import pytest

from riskbounds.distributions.tables import Axis

Y = np.array([-9, -0.3, 0, 2, 9])


@pytest.mark.parametrize("support", [(2, np.inf), (-np.inf, 2), (2, 5), (-np.inf, np.inf)])
def test_the_support_is_mapped_onto_the_line(support):
    axis = Axis(support, 1.0, 3.0)
    x = axis.backward(Y)
    assert axis.forward(x) == pytest.approx(Y)
    assert axis.forward(support).tolist() == [-np.inf, np.inf]
    slope = (axis.backward(Y + 1e-4) - axis.backward(Y - 1e-4)) / 2e-4
    assert np.isinf(support[0]) or axis.stretch(x) == pytest.approx(slope)
    assert np.all(axis.resolution(Y) < 2e-15 * (abs(x) / slope + abs(Y)))
    assert axis.resolution(np.array(800.0)) == np.inf or support[1] == 2
