"""The package as its users get it: in a new virtual environment, outside the checkout."""

import os
import shutil
import sys

import pytest
from support import PROGRAM, ROOT, python_blocks, run, saved, small_cell

BUILD_SECONDS = 1100


def new_environment(folder, requirement):
    run("/usr/bin/python3", "-m", "venv", "--without-pip", folder / "venv")
    python = folder / "venv/bin/python"
    pip = (sys.executable, "-m", "pip", "--python", python, "install", "--no-compile")
    pins = ("--constraint", ROOT / "tools/python/requirements.txt")
    run(*pip, *pins, requirement, cwd=folder, timeout=BUILD_SECONDS)
    return python


def check_installation(python, folder):
    policy = python_blocks("docs/python.md")[0]
    assert len(policy.splitlines()) <= 10
    lines = run(python, "-I", "-c", policy, cwd=folder).stdout.splitlines()
    (_, _, _, greedy, violations), (_, name, _, fairness, more) = lines[1].split(), lines[3].split()
    assert (name, violations, more) == ("patient", "0", "0")
    assert float(fairness) > float(greedy)

    # The program passes its two Python commands on, and the page's files have come along.
    run(PROGRAM, "simulate", "--slots=20", "--ues=1", "--trace=trace", cwd=folder)
    path = {"PATH": str(python.parent)}
    run(PROGRAM, "report", "trace", "-o", "page.html", cwd=folder, env=path)
    assert "Resource grid" in (folder / "page.html").read_text()
    assert list(folder.glob("venv/lib/*/site-packages/nrsched/py.typed"))


def test_from_the_wheel(tmp_path):
    wheel = run(ROOT / "tools/python/wheel.sh", tmp_path, timeout=BUILD_SECONDS).stdout.strip()
    python = new_environment(tmp_path, wheel)
    check_installation(python, tmp_path)
    maps = run(python, "-I", "-c", "import nrsched; print(open('/proc/self/maps').read())").stdout
    libraries = [line for line in maps.splitlines() if "libprotobuf" in line or "libabsl" in line]
    assert libraries and all(str(tmp_path) in line for line in libraries)


def test_from_a_git_url(tmp_path):
    # The repository is a new one, as the checkout may be shallow or have changes.
    repository = tmp_path / "repository"
    names = run("git", "ls-files", "-z", "--cached", "--others", "--exclude-standard", cwd=ROOT)
    for name in names.stdout.split("\0"):
        if (ROOT / name).is_file():
            (repository / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(ROOT / name, repository / name)
    git = ("git", "-C", repository, "-c", "user.name=test", "-c", "user.email=")
    for words in (["init"], ["add", "--all"], ["commit", "--message=Snapshot"]):
        run(*git, *words)
    python = new_environment(tmp_path, f"git+file://{repository}")
    shutil.rmtree(repository)
    check_installation(python, tmp_path)


def test_run_sh_is_silent_about_itself_and_takes_the_callers_paths(tmp_path):
    saved(small_cell(20), tmp_path / "cell.json")
    words = ("sweep", "cell.json", "--seeds=1", "--workers=0", "--metric=slots")
    done = run(ROOT / "run.sh", *words, cwd=tmp_path, timeout=BUILD_SECONDS)
    assert done.stdout.splitlines()[1] == "cell,proportional_fair,slots,20.0,,,,1"
    assert done.stderr == "nrsched: 1 of 1 runs done\n"


def test_the_program_says_when_python_lacks_the_package(tmp_path):
    run("/usr/bin/python3", "-m", "venv", "--without-pip", tmp_path)
    done = run(PROGRAM, "sweep", "--help", status=2, env={"PATH": str(tmp_path / "bin")})
    assert "sweep needs the Python package nrsched" in done.stderr


def test_message_classes_of_the_same_package_name_can_be_imported_beside_it(tmp_path):
    (tmp_path / "nrsched/v1").mkdir(parents=True)
    (tmp_path / "nrsched/v1/slot_pb2.py").write_text("print('found')")
    environment = os.environ | {"PYTHONPATH": str(tmp_path)}
    script = "import nrsched.v1.slot_pb2; nrsched.simulate"
    assert run(sys.executable, "-c", script, env=environment).stdout == "found\n"


@pytest.mark.parametrize(
    ("page", "block", "printed"),
    [
        ("docs/python.md", 1, "868584 (1000,)"),
        ("docs/gymnasium.md", 0, "dl_fairness"),
        ("docs/sweep.md", 0, "max_rate"),
    ],
)
def test_the_manuals_examples_run(page, block, printed, tmp_path):
    (tmp_path / "example.py").write_text(python_blocks(page)[block])
    assert printed in run(sys.executable, tmp_path / "example.py", cwd=ROOT).stdout
