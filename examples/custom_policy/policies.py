"""Policies in Python, for `nrsched.simulate` and for sweeps.

./run.sh sweep examples/qos.txtpb --policy examples/custom_policy/policies.py:alpha_fair \
    --set policy.alpha=0.5,1,2
"""

import numpy as np
from numpy.typing import ArrayLike

import nrsched


def proportional_fair(ues: nrsched.Candidates) -> ArrayLike:
    """The built-in policy of this name, decision for decision."""
    return ues.achievable_rate / np.maximum(ues.average_rate, 1e-20)


def alpha_fair(ues: nrsched.Candidates, alpha: float = 1) -> ArrayLike:
    """The highest rate at an alpha of 0, proportional fair at 1, and ever more equal above."""
    return np.log1p(ues.achievable_rate) - alpha * np.log1p(ues.average_rate)


def deadline_aware(ues: nrsched.Candidates, weight: float = 50) -> ArrayLike:
    """Proportional fair, raised as a delay budget runs out. deadline_aware.cc is its twin."""
    urgency = 1 + weight * np.maximum(ues.delay_budget_used, 0)
    return urgency * ues.achievable_rate / np.maximum(ues.average_rate, 1)
