#!/usr/bin/env python3
"""Sets kernels against the processor's limit, by the vector operations that they execute on AVX2.

    bench/count_operations.py bazel-bin/bench/kernel_benchmark BM_Tbs/simd ...

Valgrind counts the instructions of one iteration. A vector operation is any on vector registers but
a plain load or store, and the limit is the time in which the processor could start them all.
"""

import argparse
import json
import re
import subprocess
import tempfile
from pathlib import Path

MOVE = re.compile(r"^v?(mov|broadcast|pbroadcast)\S*\s.*\(")
VECTOR = re.compile(r"%[xy]mm")


def output_of(*command: str | Path) -> str:
    return subprocess.run(command, check=True, capture_output=True, text=True).stdout


def vector_addresses(program: Path) -> set[int]:
    listing = output_of("objdump", "--disassemble", "--no-show-raw-insn", program)
    return {
        int(line[1], 16)
        for line in re.finditer(r"^ +([0-9a-f]+):\t(.*)$", listing, re.MULTILINE)
        if VECTOR.search(line[2]) and not MOVE.match(line[2])
    }


def count(program: Path, name: str, addresses: set[int]) -> tuple[int, int]:
    """Returns all instructions of one iteration, and the vector operations among them."""
    with tempfile.TemporaryDirectory() as folder:
        output_of(
            *("valgrind", "--tool=callgrind", "--dump-instr=yes", "--dump-line=no"),
            *("--compress-pos=no", "--compress-strings=no", f"--callgrind-out-file={folder}/out"),
            "--zero-before=benchmark::State::StartKeepRunning()",
            "--dump-before=benchmark::State::FinishKeepRunning()",
            *(program, f"--benchmark_filter=^{name}$", "--benchmark_min_time=1e-9"),
        )
        lines = iter(Path(folder, "out.1").read_text().splitlines())
    instructions = operations = 0
    own = False
    for line in lines:
        if line.startswith("ob="):
            own = line.endswith(program.name)
        elif line.startswith("calls="):
            next(lines)  # The cost of the whole call, which is listed again under its function.
        elif line.startswith("0x") and own:
            address, times = line.split()
            instructions += int(times)
            operations += int(times) if int(address, 16) in addresses else 0
    return instructions, operations


def least_nanoseconds(program: Path, name: str) -> float:
    report = output_of(
        *(program, f"--benchmark_filter=^{name}$", "--benchmark_format=json"),
        *("--benchmark_repetitions=9", "--benchmark_min_time=0.02", "--target=AVX2"),
    )
    return min(
        float(run["cpu_time"]) * {"ns": 1, "us": 1e3, "ms": 1e6}[run["time_unit"]]
        for run in json.loads(report)["benchmarks"]
        if run["run_type"] == "iteration"
    )


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("program", type=Path)
    parser.add_argument("benchmarks", nargs="+")
    parser.add_argument("--pipes", type=int, default=4, help="operations a cycle (default: 4)")
    arguments = parser.parse_args()
    program = arguments.program.resolve()
    addresses = vector_addresses(program)
    gigahertz = 1000 / least_nanoseconds(program, "BM_ThousandCycles")
    print(f"{gigahertz:.2f} GHz\nbenchmark,instructions,vector_operations,limit_ns,ns,percent")
    for name in arguments.benchmarks:
        instructions, operations = count(program, name, addresses)
        limit = operations / arguments.pipes / gigahertz
        time = least_nanoseconds(program, name)
        print(f"{name},{instructions},{operations},{limit:.0f},{time:.0f},{100 * limit / time:.0f}")


if __name__ == "__main__":
    main()
