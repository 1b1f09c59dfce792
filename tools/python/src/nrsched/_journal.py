"""The finished runs of a sweep, on disk, so that it can resume."""

import fcntl
import json
import math
import os
from pathlib import Path

from nrsched._jobs import Job, Metrics

_HEADER = b'{"nrsched_sweep_journal": 1}\n'


class Journal:
    """A JSON object on each line. A line that was cut off or damaged is a run to make again."""

    def __init__(self, path: Path) -> None:
        self.finished: dict[str, Metrics] = {}
        self._file = open(path, "a+b")  # noqa: SIM115
        try:
            self._open(path)
        except BaseException:
            self._file.close()
            raise

    def _open(self, path: Path) -> None:
        try:
            fcntl.flock(self._file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise ValueError(f"another sweep is writing {path}") from None
        self._file.seek(0)
        line = self._file.readline(len(_HEADER) + 1)
        if not _HEADER.startswith(line.replace(b"\r", b"")):
            raise ValueError(f"{path} is not the journal of a sweep; move it, or choose another")
        if not line.endswith(b"\n"):
            self._file.truncate(0)
            self._append(_HEADER)
            return
        for line in self._file:
            try:
                run = json.loads(line)
                self.finished[run["key"]] = {
                    name: math.nan if value is None else float(value)
                    for name, value in run["metrics"].items()
                }
            except (ValueError, TypeError, KeyError, AttributeError):
                continue
        if not line.endswith(b"\n"):
            self._append(b"\n")

    def add(self, job: Job, metrics: Metrics) -> None:
        values = {name: None if math.isnan(value) else value for name, value in metrics.items()}
        run = {"key": job.key, "run": job.describe(), "metrics": values}
        self._append(json.dumps(run).encode() + b"\n")

    def close(self) -> None:
        self._file.close()

    def _append(self, line: bytes) -> None:
        self._file.write(line)
        self._file.flush()
        os.fsync(self._file.fileno())
