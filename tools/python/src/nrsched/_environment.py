"""A Gymnasium environment in which an agent is the scheduler's policy."""

import weakref
from collections.abc import Callable
from typing import Any, ClassVar, Literal

import gymnasium
import numpy as np
from gymnasium import spaces
from numpy.typing import NDArray

from nrsched import _checks, _native, _policy
from nrsched._paused_run import PausedRun
from nrsched._scenario import Scenario, ScenarioSource
from nrsched._simulate import Result, trace_file

_Floats = NDArray[np.float32]
_Info = dict[str, Any]

_LARGEST = float(np.finfo(np.float32).max)
# The lowest and highest value of each field of Candidates that is observed.
_OBSERVED = {
    "buffer_bytes": (0, 2**32),
    "achievable_rate": (0, _LARGEST),
    "average_rate": (0, _LARGEST),
    "slots_since_grant": (0, _LARGEST),
    "head_of_line_delay_ms": (-_LARGEST / 2, _LARGEST / 2),
    "channel_priority": (0, 16),
    "delay_budget_used": (-1, _LARGEST),
    "guarantee_lag_ms": (0, _LARGEST),
    "slice_id": (0, 255),
}
_DIRECTIONS = {"downlink": ("downlink",), "uplink": ("uplink",), "both": ("downlink", "uplink")}


def _throughput(info: _Info) -> float:
    return float(info["delivered_bytes"].sum() * 8e-6)


def _proportional_fair(info: _Info) -> float:
    after = info["total_delivered_bytes"]
    before = after - info["delivered_bytes"]
    return float(np.sum(np.log1p(after / 1000) - np.log1p(before / 1000)))


_REWARDS = {"proportional_fair": _proportional_fair, "throughput": _throughput}


class SchedulerEnv(gymnasium.Env[_Floats, _Floats]):
    """An episode is a run of the scenario, which stops wherever the agent is to rank the UEs.

    An observation has a row for each UE of the scenario, with the columns `features`. The rows of
    UEs that are no candidates are 0. An action is a priority for each UE.

    Args:
        scenario: A scenario file, a dict of its fields, or a Scenario.
        slots_per_step: For how many slots an action holds.
        direction: What the agent ranks. The scenario's policy ranks the rest.
        reward: "throughput" is the Mbit delivered. "proportional_fair" is the growth of the sum
            over UEs and directions of ln(1 + kB delivered). Or a function of the step's info.
        slots: The length of an episode; the scenario's by default.
    """

    features: ClassVar[tuple[str, ...]] = ("candidate", "uplink", *_OBSERVED)

    def __init__(
        self,
        scenario: ScenarioSource,
        *,
        slots_per_step: int = 1,
        direction: Literal["downlink", "uplink", "both"] = "downlink",
        reward: Literal["proportional_fair", "throughput"]
        | Callable[[dict[str, Any]], float] = "proportional_fair",
        slots: int | None = None,
        render_mode: None = None,
    ) -> None:
        if render_mode is not None:
            raise TypeError(f"render_mode is {render_mode!r}; allowed: None. Record a trace.")
        self._source, self._scenario = scenario, Scenario(scenario)
        self._slots_per_step = _checks.integer(
            "slots_per_step", slots_per_step, 1, _checks.MOST_SLOTS
        )
        self._directions = _DIRECTIONS[_checks.one_of("direction", direction, _DIRECTIONS)]
        self._reward: Callable[[_Info], float] = (
            reward if callable(reward) else _REWARDS[_checks.one_of("reward", reward, _REWARDS)]
        )
        self._slots = _checks.optional_integer("slots", slots, 1, _checks.MOST_SLOTS)
        self._ues = len(self._new_run(None, None).totals()[0])
        if self._ues == 0:
            raise ValueError("the scenario has no UE; allowed: one with a UE to rank")

        low, high = np.array([(0, 1), (0, 1), *_OBSERVED.values()], np.float32).T
        self.observation_space = spaces.Box(
            np.tile(low, (self._ues, 1)), np.tile(high, (self._ues, 1)), dtype=np.float32
        )
        self.action_space = spaces.Box(-1, 1, (self._ues,), np.float32)
        self._episode: PausedRun | None = None
        self._abandon: Callable[[], object] | None = None
        self._asked: _policy.Candidates | None = None
        self._delivered = np.zeros((len(self._directions), self._ues), np.int64)
        self._slot = 0

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[_Floats, _Info]:
        """Starts the run that `simulate` makes with this seed, or with one that is drawn.

        The option "trace" names a file in which to record the episode.
        """
        seed = _checks.optional_integer("seed", seed, 0, _checks.LARGEST_SEED)
        for name in options or {}:
            _checks.one_of("an option", name, ("trace",))
        trace = trace_file((options or {}).get("trace"), self._source, self._scenario)
        super().reset(seed=seed)
        self.close()
        run = self._new_run(int(self.np_random.integers(2**63)) if seed is None else seed, trace)
        self._episode = PausedRun(run, self._directions, self._slots_per_step)
        self._abandon = weakref.finalize(self, self._episode.abandon)
        self._delivered = np.zeros_like(self._delivered)
        self._slot = 0
        return self._run_on(self._episode, self._episode.start)

    def step(self, action: _Floats) -> tuple[_Floats, float, bool, bool, _Info]:
        """Only the order of the priorities counts, so any numbers will do; -inf gets nothing."""
        episode = self._episode
        if episode is None:
            raise gymnasium.error.ResetNeeded("no episode is running; call reset()")
        priorities = _policy.priorities("action", action, self._ues)
        # In an episode without a ranking, reset() has already reached the end.
        observation, info = self._run_on(
            episode, lambda: None if self._asked is None else episode.resume(priorities)
        )
        truncated = self._asked is None
        if truncated:
            self.close()
            info["result"] = Result(episode.run)
        return observation, float(self._reward(info)), False, truncated, info

    def close(self) -> None:
        if self._abandon is not None:
            self._abandon()
        self._episode = self._abandon = None

    def _new_run(self, seed: int | None, trace: bytes | None) -> _native.Run:
        return _native.Run(self._scenario._message, self._slots, seed, None, "agent", trace, False)

    def _run_on(
        self, episode: PausedRun, go: Callable[[], _policy.Candidates | None]
    ) -> tuple[_Floats, _Info]:
        try:
            ues = self._asked = go()
        except BaseException:
            self.close()
            raise
        observation = np.zeros((self._ues, len(self.features)), np.float32)
        if ues is not None:
            ones = np.ones(len(ues))
            uplink = ones * (ues.direction == "uplink")
            rows = np.column_stack([ones, uplink, *(getattr(ues, name) for name in _OBSERVED)])
            places = episode.places(ues.rnti)
            observation[places[places >= 0]] = rows[places >= 0]

        rntis, _, down, up = episode.run.totals()
        total = np.array([{"downlink": down, "uplink": up}[way] for way in self._directions])
        slot = episode.run.slots if ues is None else ues.slot
        info = {
            "slot": slot,
            "elapsed_ms": (slot - self._slot) * episode.run.slot_ms,
            "rnti": rntis,
            "delivered_bytes": total - self._delivered,
            "total_delivered_bytes": total.copy(),
        }
        self._slot, self._delivered = slot, total
        return observation, info


gymnasium.register("nrsched/Scheduler-v0", entry_point="nrsched:SchedulerEnv")
