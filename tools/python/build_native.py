"""Builds the extension module with Bazel, for the interpreter that runs this and its nanobind.

Usage: build_native.py FILE, which it writes unless it is up to date. NRSCHED_BAZEL_FLAGS may hold
more flags for `bazel build`, such as --disk_cache=FOLDER.
"""

import filecmp
import os
import shlex
import shutil
import subprocess
import sys
import sysconfig
import tempfile
from pathlib import Path

import nanobind

ROOT = Path(__file__).resolve().parents[2]
TARGET = "//tools/python/native:_native.so"


def build(destination: Path, *, throwaway: bool) -> None:
    """With `throwaway`, it leaves no server, output folder or link of Bazel's behind."""
    environment = {
        **os.environ,
        "NRSCHED_NANOBIND_DIR": str(Path(nanobind.__file__).parent),
        "NRSCHED_PYTHON_INCLUDE_DIR": sysconfig.get_path("include"),
    }
    flags = ["--show_result=0", *shlex.split(os.environ.get("NRSCHED_BAZEL_FLAGS", ""))]
    with tempfile.TemporaryDirectory() as scratch:
        bazel = ["bazel"]
        links = ROOT
        if throwaway:
            links = Path(scratch)
            bazel += ["--batch", f"--output_base={scratch}/output"]
            flags.append(f"--symlink_prefix={scratch}/bazel-")

        def succeeds(*more: str, silent: bool) -> bool:
            command = [*bazel, "build", *flags, *more, TARGET]
            done = subprocess.run(
                command, cwd=ROOT, env=environment, stdin=subprocess.DEVNULL, capture_output=silent
            )
            return done.returncode == 0

        # Asking first keeps it silent when there is nothing to build.
        current = not throwaway and succeeds("--check_up_to_date", silent=True)
        if not current and not succeeds(silent=False):
            raise SystemExit(f"Bazel could not build {TARGET}; the reason is above.")
        built = links / "bazel-bin" / TARGET.removeprefix("//").replace(":", "/")
        if destination.exists() and filecmp.cmp(built, destination, shallow=False):
            return
        # A process that has the old file loaded keeps it.
        destination.parent.mkdir(parents=True, exist_ok=True)
        fresh = destination.with_suffix(f".{os.getpid()}")
        shutil.copyfile(built, fresh)
        fresh.replace(destination)


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    build(Path(sys.argv[1]), throwaway=False)
