"""Writes one HTML page from traces. The native module reads them, and the page's scripts draw."""

import base64
import hashlib
import html
import json
import os
import string
import warnings
import zlib
from collections import Counter
from collections.abc import Mapping, Sequence
from importlib import resources
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from nrsched import _checks, _native

MOST_TRACES = 8
PAGE_BYTES = 19_500_000

_SCRIPTS = ("common.js", "chunks.js", "grid.js", "charts.js", "overview.js", "main.js")


class _Chunk(NamedTuple):
    cell: int
    first_slot: int
    slots: int
    packed: str

    @property
    def size(self) -> int:
        return len(self.packed) + 40


def _pack(content: bytes) -> str:
    return base64.b64encode(zlib.compress(content)).decode()


class _Grid:
    """Collects a trace's chunks, and thins them out evenly so that they fit a page."""

    def __init__(self, slots: range | None) -> None:
        self._slots = slots
        self._stride = 1
        self._seen: Counter[int] = Counter()
        self._size = 0
        self._kept: list[tuple[int, _Chunk]] = []  # With the place among its cell's.

    def take(self, cell: int, first_slot: int, slots: int, content: bytes) -> None:
        if self._slots and not (self._slots.start - slots < first_slot < self._slots.stop):
            return
        place = self._seen[cell]
        self._seen[cell] += 1
        if place % self._stride:
            return
        self._kept.append((place, _Chunk(cell, first_slot, slots, _pack(content))))
        self._size += self._kept[-1][1].size
        if self._size > 2 * PAGE_BYTES:
            self._stride *= 2
            self._kept = [kept for kept in self._kept if kept[0] % self._stride == 0]
            self._size = sum(chunk.size for _, chunk in self._kept)

    def within(self, budget: int) -> list[_Chunk]:
        places = sorted({place for place, _ in self._kept})
        for count in range(len(places), 0, -1):
            chosen = {places[i] for i in np.linspace(0, len(places) - 1, count, dtype=int)}
            chunks = [chunk for place, chunk in self._kept if place in chosen]
            if sum(chunk.size for chunk in chunks) <= budget:
                return chunks
        # Not even one stretch of all cells fits, so some cells are left out.
        sizes = np.cumsum([chunk.size for _, chunk in self._kept])
        return [chunk for (_, chunk), size in zip(self._kept, sizes, strict=True) if size <= budget]

    def is_whole(self, chunks: list[_Chunk]) -> bool:
        return len(chunks) == self._seen.total()


def _named(
    traces: _checks.FilePath | Sequence[_checks.FilePath] | Mapping[str, _checks.FilePath],
) -> list[tuple[str, _checks.FilePath]]:
    if isinstance(traces, Mapping):
        return [(str(name), path) for name, path in traces.items()]
    paths = [traces] if isinstance(traces, str | os.PathLike) else list(traces)
    names = [Path(path).stem for path in paths]
    if len(set(names)) < len(names):
        names = [os.fspath(path) for path in paths]
    if len(set(names)) < len(names):
        names = [f"{name} ({i + 1})" for i, name in enumerate(names)]
    return list(zip(names, paths, strict=True))


def _page(title: str, runs: list[dict[str, Any]], grids: list[list[_Chunk]]) -> bytes:
    from plotly.offline import get_plotlyjs

    files = resources.files("nrsched") / "_page"
    scripts = {
        "plotly": get_plotlyjs(),
        "script": "".join((files / name).read_text("utf-8") for name in _SCRIPTS),
    }
    # The browser then runs these two scripts and no other, whatever a name holds.
    hashes = " ".join(
        f"'sha256-{base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()}'"
        for script in scripts.values()
    )
    return (
        string.Template((files / "page.html").read_text("utf-8"))
        .substitute(
            scripts,
            hashes=hashes,
            title=html.escape(title),
            style=(files / "page.css").read_text("utf-8"),
            runs=_pack(json.dumps(runs, separators=(",", ":")).encode()),
            grids=json.dumps(grids, separators=(",", ":")),
        )
        .encode(errors="replace")
    )


def report(
    traces: _checks.FilePath | Sequence[_checks.FilePath] | Mapping[str, _checks.FilePath],
    output: _checks.FilePath,
    *,
    title: str | None = None,
    grid_slots: range | None = None,
) -> None:
    """Writes one self-contained HTML page of under 20 MB.

    Args:
        traces: A trace, up to 8 to show side by side, or a dict from their names to them.
        output: The page.
        grid_slots: The slots that the resource grid must show. By default it has all, or if they
            do not fit, evenly spaced stretches. The charts always cover the whole trace.
    """
    named = _named(traces)
    if not 1 <= len(named) <= MOST_TRACES:
        raise ValueError(f"there are {len(named)} traces; allowed: 1 to {MOST_TRACES}")
    if grid_slots is not None and not (
        isinstance(grid_slots, range) and 0 <= grid_slots.start < grid_slots.stop
    ):
        raise ValueError(f"grid_slots is {grid_slots!r}; allowed: range(FIRST, END) from 0 on")
    paths = [_checks.input_file(path) for _, path in named]
    file = _checks.output_file("output", output, [path for _, path in named])
    if title is None:
        title = " · ".join(name for name, _ in named)

    runs: list[dict[str, Any]] = []
    grids = [_Grid(grid_slots) for _ in named]
    for (name, _), path, grid in zip(named, paths, grids, strict=True):
        digest = _native.digest_trace(path, grid.take)
        if digest["notice"]:
            warnings.warn(digest["notice"], stacklevel=2)
        runs.append({**digest, "name": name, "notice": bool(digest["notice"])})
    if grid_slots and all(grid.is_whole([]) for grid in grids):
        last = max(max(run["tables"]["cells"]["last_slot"]) for run in runs)
        raise ValueError(f"grid_slots starts at {grid_slots.start}; allowed: 0 to {last:.0f}")

    # What a short trace does not need of its share goes to the longer ones.
    room = PAGE_BYTES - len(_page(title, runs, []))
    kept: list[list[_Chunk]] = [[] for _ in grids]
    order = sorted(range(len(grids)), key=lambda i: runs[i]["duration_ms"])
    for done, i in enumerate(order):
        kept[i] = grids[i].within(room // (len(order) - done))
        room -= sum(chunk.size for chunk in kept[i])
        if not grids[i].is_whole(kept[i]):
            warnings.warn(
                f"the grid of {named[i][0]} has only evenly spaced stretches, so that the page "
                "stays under 20 MB; grid_slots chooses others",
                stacklevel=2,
            )
    _checks.write_whole(file, _page(title, runs, kept))
