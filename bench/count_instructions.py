#!/usr/bin/env python3
"""Compares the instructions that a slot takes at two commits.

    bench/count_instructions.py BEFORE [AFTER]

AFTER is the work tree by default. Valgrind counts the same on a busy machine as on a quiet one. The
exit status is 1 if a workload has become slower than the tolerance, and 2 if a count failed.
"""

import argparse
import json
import os
import re
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
WORKLOADS = (
    "BM_Slot/full/32",
    "BM_Slot/small/32",
    "BM_Slot/full/1024",
    "BM_Realistic/1024",
)
# The functions of slot_benchmark.cc that hold what it times.
TIMED = "*TimedSlot*"


class CountError(Exception):
    """A step has failed; the message says which."""


def run(command: Sequence[str | Path], folder: Path = ROOT) -> str:
    """Returns the command's standard output."""
    try:
        done = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)
    except FileNotFoundError as error:
        raise CountError(f"{command[0]} is not installed") from error
    if done.returncode != 0:
        raise CountError(f"{' '.join(map(str, command))} failed:\n{done.stderr[-2000:]}")
    return done.stdout


def build(revision: str | None, work: Path) -> Path:
    """Returns the slot benchmark of a commit, or of the work tree."""
    if revision is None:
        run(["bazel", "build", "//bench:slot_benchmark"])
        return ROOT / "bazel-bin/bench/slot_benchmark"
    tree = Path(tempfile.mkdtemp(dir=work))
    run(["git", "archive", "--output", work / "tree.tar", f"{revision}^{{commit}}"])
    run(["tar", "-xf", work / "tree.tar"], tree)
    # Both commits have most objects in common.
    bazel = ["bazel", "--batch", f"--output_base={tree}.out"]
    run([*bazel, "build", f"--disk_cache={work}/cache", "//bench:slot_benchmark"], tree)
    return tree / "bazel-bin/bench/slot_benchmark"


def instructions_per_slot(benchmark: Path, workload: str, work: Path) -> float:
    counts = work / "callgrind.out"
    report = run(
        [
            *("valgrind", "--tool=callgrind", f"--toggle-collect={TIMED}"),
            f"--callgrind-out-file={counts}",
            *(benchmark, f"--benchmark_filter=^{workload}/", "--benchmark_format=json"),
        ]
    )
    total = re.search(r"^summary: (\d+)", counts.read_text(), re.MULTILINE)
    runs = json.loads(report)["benchmarks"] if report.strip() else []
    if len(runs) != 1 or total is None or int(total[1]) == 0:
        raise CountError(f"{benchmark} times no slots of a workload called {workload}")
    return int(total[1]) / int(runs[0]["iterations"])


def compare(counts: dict[str, tuple[float, float]], tolerance: float) -> tuple[str, bool]:
    """Returns the table, and whether all workloads are within the tolerance, in percent."""
    lines = [f"{'workload':<20}{'before':>10}{'after':>10}{'change':>9}"]
    good = True
    for workload, (before, after) in counts.items():
        change = 100 * (after / before - 1)
        good &= change <= tolerance
        mark = "" if change <= tolerance else "  SLOWER"
        lines.append(f"{workload:<20}{before:>10.0f}{after:>10.0f}{change:>+8.1f}%{mark}")
    return "\n".join(lines), good


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("before", help="a commit, or a slot_benchmark that has been built")
    parser.add_argument("after", nargs="?", help="likewise")
    parser.add_argument("--workload", action="append", help=f"default: {', '.join(WORKLOADS)}")
    parser.add_argument("--tolerance", type=float, default=1, help="in percent (default: 1)")
    arguments = parser.parse_args()
    try:
        with tempfile.TemporaryDirectory() as folder:
            work = Path(folder)
            before, after = (
                Path(side).resolve()
                if side and os.path.isfile(side) and os.access(side, os.X_OK)
                else build(side, work)
                for side in (arguments.before, arguments.after)
            )
            counts = {
                workload: (
                    instructions_per_slot(before, workload, work),
                    instructions_per_slot(after, workload, work),
                )
                for workload in arguments.workload or WORKLOADS
            }
    except CountError as error:
        print(f"count_instructions.py: {error}", file=sys.stderr)
        return 2
    table, good = compare(counts, arguments.tolerance)
    print(table)
    return 0 if good else 1


if __name__ == "__main__":
    sys.exit(main())
