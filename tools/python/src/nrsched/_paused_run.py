"""Turns a run that calls its policy into one that its user calls."""

import queue
import threading
from typing import Any

import numpy as np
from numpy.typing import NDArray

from nrsched import _native, _policy
from nrsched._simulate import SLOTS_AT_A_TIME


class _Abandoned(Exception):
    pass


class PausedRun:
    """A run on a thread of its own, which stops inside the scheduler where a ranking is due.

    So its user sees just what a policy would. Only one of the two threads runs at a time.
    """

    def __init__(self, run: _native.Run, directions: tuple[str, ...], slots_between: int) -> None:
        self.run = run
        self._directions = directions
        self._slots_between = slots_between
        self._questions: queue.SimpleQueue[_policy.Candidates | BaseException | None]
        self._questions = queue.SimpleQueue()
        self._answers: queue.SimpleQueue[NDArray[np.float32] | None] = queue.SimpleQueue()
        # By cell and direction: until which slot the priorities hold, and those.
        self._held: dict[tuple[int, str], tuple[int, NDArray[np.float32]]] = {}
        self._abandoned = False

        rntis, self._connected, _, _ = run.totals()
        self._rntis = np.zeros_like(rntis)
        self._places = np.full(2**16, -1)
        self._thread = threading.Thread(target=self._work, name="nrsched run", daemon=True)

    def start(self) -> _policy.Candidates | None:
        """Runs up to the first ranking. None means that the run has ended."""
        self._thread.start()
        return self._wait()

    def resume(self, priorities: NDArray[np.float32]) -> _policy.Candidates | None:
        """Takes a priority for each UE of the scenario, and runs up to the next ranking."""
        self._answers.put(priorities)
        return self._wait()

    def abandon(self) -> None:
        self._abandoned = True
        self._answers.put(None)
        if self._thread.is_alive() and threading.current_thread() is not self._thread:
            self._thread.join()

    def places(self, rntis: NDArray[np.int64]) -> NDArray[np.int64]:
        """Among the scenario's UEs; -1 for a multicast group."""
        return self._places[rntis]

    def _wait(self) -> _policy.Candidates | None:
        question = self._questions.get()
        if isinstance(question, BaseException):
            raise question
        return question

    def _work(self) -> None:
        try:
            while not self._abandoned and self.run.advance(SLOTS_AT_A_TIME, self._rank):
                pass
            self._questions.put(None)
        except _Abandoned:
            pass
        except BaseException as error:
            self._questions.put(error)

    def _follow_rntis(self) -> None:
        # A UE that has left keeps its last RNTI, which another may have by now.
        rntis, connected, _, _ = self.run.totals()
        for owners in (connected != self._connected, rntis != self._rntis):
            self._places[rntis[owners]] = np.flatnonzero(owners)
        self._rntis, self._connected = rntis, connected

    def _rank(self, *fields: Any) -> _policy.Answer | None:
        ues = _policy.candidates_of(*fields)
        if ues.direction not in self._directions:
            return None
        self._follow_rntis()
        key = (ues.cell_id, ues.direction)
        if key not in self._held or ues.slot >= self._held[key][0]:
            self._questions.put(ues)
            answer = self._answers.get()
            if answer is None:
                raise _Abandoned
            self._held[key] = (ues.slot + self._slots_between, answer)
        priorities = self._held[key][1]
        places = self.places(ues.rnti)
        return np.where(places >= 0, priorities[places], priorities.max()), None, None
