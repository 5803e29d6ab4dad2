import operator

import numpy as np
import pytest


@pytest.fixture(scope="session")
def plain():
    """What each of the library's names of a function means, for two risks."""
    return {
        "sum": operator.add,
        "difference": operator.sub,
        "product": operator.mul,
        "ratio": operator.truediv,
        "min": np.minimum,
        "max": np.maximum,
    }
