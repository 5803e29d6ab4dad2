import math

import pytest

from riskbounds.sums._goal import Goal


def test_the_gap_is_relative_to_the_end_nearer_to_zero_as_the_caller_sees_it():
    assert Goal(rtol=0.1).allowed(20, -10) == 1
    assert Goal(rtol=0.1, sign=-1, shift=50).allowed(20, 10) == 3
    assert Goal(rtol=0.1, atol=5).allowed(20, 10) == 5
    assert Goal(rtol=0.1).allowed(math.inf, math.inf) == 0
    assert [Goal(rtol=0.1).met(10, end) for end in (11, 11.01, math.inf)] == [True, False, False]


@pytest.mark.parametrize("outer", [10, -10])
@pytest.mark.parametrize("options", [{"rtol": 0.5}, {"rtol": 1e-3}, {"rtol": 0, "atol": 2}])
def test_what_is_aimed_at_meets_the_goal_with_little_to_spare(outer, options):
    goal = Goal(**options)
    assert goal.met(goal.aim(outer), outer)
    assert not goal.met(outer - 1.6 * (outer - goal.aim(outer)), outer)
