"""Scheduling policies in Python, on a 5G NR MAC scheduler that obeys the standard.

>>> result = nrsched.simulate("cell.txtpb", lambda ues: ues.head_of_line_delay_ms)
>>> result.ues[["rnti", "dl_mbps"]]
"""

import pkgutil

# The message classes that protoc makes for the server's clients are nrsched.v1, in another folder.
__path__ = pkgutil.extend_path(__path__, __name__)

from nrsched._environment import SchedulerEnv  # noqa: E402
from nrsched._kernels import tbs, tpmi  # noqa: E402
from nrsched._policy import Candidates, Policy, Ranking  # noqa: E402
from nrsched._report import report  # noqa: E402
from nrsched._scenario import Scenario  # noqa: E402
from nrsched._simulate import Result, read_grants, simulate  # noqa: E402
from nrsched._sweep import sweep  # noqa: E402

__all__ = [
    "Candidates",
    "Policy",
    "Ranking",
    "Result",
    "Scenario",
    "SchedulerEnv",
    "read_grants",
    "report",
    "simulate",
    "sweep",
    "tbs",
    "tpmi",
]
