"""What a policy is given and what it returns."""

import functools
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from nrsched import _checks

Direction: TypeAlias = Literal["downlink", "uplink"]

_LARGEST = np.finfo(np.float32).max


@dataclass(frozen=True, slots=True, eq=False)
class Candidates:
    """Every UE of a cell that has new data in one direction, as arrays of equal length.

    Their order has no meaning and changes between calls. They are copies, which a policy may keep.
    Later releases add fields.
    """

    slot: int
    """The scenario's, from 0."""
    cell_id: int
    direction: Direction
    rnti: NDArray[np.int64]
    buffer_bytes: NDArray[np.int64]
    """As far as maximum bit rates allow."""
    achievable_rate: NDArray[np.float32]
    """The bits in a slot that the UE would get from its whole BWP."""
    average_rate: NDArray[np.float32]
    """The moving average of its grants, in bits in a slot. It starts at 0."""
    slots_since_grant: NDArray[np.float32]
    head_of_line_delay_ms: NDArray[np.float32]
    channel_priority: NDArray[np.int64]
    """The highest of its logical channels that have data, from 1 down to 16."""
    delay_budget_used: NDArray[np.float32]
    """The largest part of a packet delay budget that has passed; -1 without a budget."""
    guarantee_lag_ms: NDArray[np.float32]
    """How far a guaranteed bit rate is behind, as the time in which it earns those bytes."""
    slice_id: NDArray[np.int64]
    """0 for none."""

    def __len__(self) -> int:
        return len(self.rnti)


@dataclass(frozen=True, slots=True, eq=False)
class Ranking:
    """Priorities, with a bound on each UE's PRBs or a shift of its MCS. 0 changes nothing."""

    priority: ArrayLike
    max_prbs: ArrayLike | None = None
    mcs_offset: ArrayLike | None = None


Policy: TypeAlias = Callable[[Candidates], ArrayLike | Ranking]
"""Gives each candidate a priority. The highest goes first, and -inf gets nothing."""

Answer: TypeAlias = tuple[NDArray[np.float32], NDArray[Any] | None, NDArray[Any] | None]


def name_of(policy: object) -> str:
    while isinstance(policy, functools.partial):
        policy = policy.func
    name = str(getattr(policy, "__name__", type(policy).__name__))
    return name.encode(errors="replace").decode()


def candidates_of(slot: int, cell_id: int, uplink: bool, *arrays: NDArray[Any]) -> Candidates:
    return Candidates(slot, cell_id, "uplink" if uplink else "downlink", *arrays)


def priorities(name: str, values: object, size: int) -> NDArray[np.float32]:
    """A copy in the scheduler's single precision."""
    array = _checks.number_array(name, values)
    if array.shape != (size,):
        raise ValueError(f"{name} has the shape {array.shape}; allowed: ({size},), one for each UE")
    if array.dtype.kind == "f":
        _checks.require(name, array, ~np.isnan(array), "a number or an infinity")
        if array.itemsize > 4:
            # A number must not turn into the infinity that shuts a UE out.
            array = np.where(np.isinf(array), array, array.clip(-_LARGEST, _LARGEST))
    return array.astype(np.float32)


def _setting(
    name: str, values: object, size: int, bounds: tuple[int, int], dtype: type[np.integer[Any]]
) -> NDArray[Any] | None:
    if values is None:
        return None
    array = _checks.number_array(name, values)
    if array.shape not in ((), (size,)):
        raise ValueError(f"{name} has the shape {array.shape}; allowed: () or ({size},)")
    _checks.require_whole(name, array, *bounds)
    return np.full(size, array, dtype)


def ask(policy: Policy, *fields: Any) -> Answer:
    """Calls the policy for the native module, and checks what it returns."""
    ues = candidates_of(*fields)
    size = len(ues)
    try:
        answer = policy(ues)
        ranking = answer if isinstance(answer, Ranking) else Ranking(answer)
        return (
            priorities("the policy's priority", ranking.priority, size),
            _setting("the policy's max_prbs", ranking.max_prbs, size, (0, 275), np.uint16),
            _setting("the policy's mcs_offset", ranking.mcs_offset, size, (-31, 31), np.int8),
        )
    except Exception as error:
        error.add_note(
            f"The policy {name_of(policy)} was ranking the {ues.direction} of cell {ues.cell_id} "
            f"in slot {ues.slot}, for the RNTIs {_checks.shown(ues.rnti.tolist())}."
        )
        raise
