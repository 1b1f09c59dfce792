import contextlib
import json
import math
import os
import signal
import subprocess
import sys
import time

import numpy as np
import pandas as pd
import pytest
from distributed import Client
from support import COMMAND, POLICIES, POLICY_FILE, run, saved, small_cell

import nrsched
from nrsched._intervals import t_quantile

# Each run notes its process. While the file `gate` is there, runs after the third stop halfway.
GATED_POLICY = """
import os, pathlib, time
folder = pathlib.Path(__file__).parent
calls = 0  # State, which must not carry over to the next run.

def gated(ues, weight=1):
    global calls
    calls += 1
    if calls == 100:
        with open(folder / "started", "a") as log:
            print(os.getpid(), file=log)
        while (folder / "gate").exists() and len((folder / "started").read_text().split()) > 3:
            (folder / f"stopped_{os.getpid()}").touch()
            time.sleep(0.02)
    return ues.slots_since_grant * weight + (ues.rnti + calls // 50) % 6
"""


def serial(*arguments, **options):
    return nrsched.sweep(*arguments, **{"workers": 0, "progress": False, **options})


def wait_for(condition):
    deadline = time.monotonic() + 60
    while not (result := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.02)
    return result


@contextlib.contextmanager
def started(*words, **options):
    process = subprocess.Popen(
        [str(word) for word in words], start_new_session=True, text=True, **options
    )
    with process:
        try:
            yield process
        finally:
            with contextlib.suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)


class GatedSweep:
    """Eight runs, and the table that a serial sweep makes of them."""

    def __init__(self, folder):
        self.folder = folder
        (folder / "gated.py").write_text(GATED_POLICY)
        scenario = saved(small_cell(), folder / "cell.json")
        policy = f"{folder}/gated.py:gated"
        serial(scenario, [policy], {"policy.weight": [1, 2]}, seeds=4, output=folder / "serial.csv")
        self.expected = (folder / "serial.csv").read_text()
        (folder / "started").unlink()
        (folder / "gate").touch()
        self.table = folder / "table.csv"
        self.command = [*COMMAND, "sweep", scenario, "--policy", policy, "-o", self.table]
        self.command += ["--set", "policy.weight=1,2", "--seeds", "4"]

    def starts(self):
        return len((self.folder / "started").read_text().split())

    def stopped(self):
        return [int(file.name.split("_")[1]) for file in self.folder.glob("stopped_*")]

    def journalled(self):
        journal = self.folder / "table.csv.journal"
        return journal.read_text().count('"key"') if journal.exists() else 0


def test_a_worker_that_is_killed_midway_changes_nothing(tmp_path):
    sweep = GatedSweep(tmp_path)
    dask, file = (sys.executable, "-m", "dask"), tmp_path / "scheduler.json"
    local = ("--host=127.0.0.1", "--no-dashboard", "--dashboard-address=127.0.0.1:0")
    local += (f"--scheduler-file={file}",)
    worker = (*dask, "worker", *local, "--no-nanny", "--nthreads=1")
    with (
        started(*dask, "scheduler", *local, "--port=0") as scheduler,
        started(*worker, f"--local-directory={tmp_path}") as doomed,
        started(*worker, f"--local-directory={tmp_path}") as survivor,
    ):
        wait_for(lambda: file.exists() and file.read_text().endswith("}"))
        address = json.loads(file.read_text())["address"]
        with Client(address, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=90)
        words = (*sweep.command, "--scheduler", address)
        with started(*words, stderr=subprocess.PIPE) as command:
            wait_for(lambda: {doomed.pid, survivor.pid} == set(sweep.stopped()))
            doomed.kill()
            (tmp_path / "gate").unlink()
            progress = command.communicate(timeout=90)[1]
            assert command.returncode == 0, progress
        assert sweep.starts() > 8
        assert "8 of 8 runs done" in progress
        assert sweep.table.read_text() == sweep.expected

        # A sweep that loses its scheduler ends, and leaves the table as it was.
        (tmp_path / "gate").touch()
        (tmp_path / f"stopped_{survivor.pid}").unlink()
        with started(*words, "--seeds=5", stderr=subprocess.PIPE) as command:
            wait_for(lambda: survivor.pid in sweep.stopped())
            scheduler.kill()
            message = command.communicate(timeout=90)[1]
        assert command.returncode == 2 and "scheduler has been lost" in message, message
        assert sweep.table.read_text() == sweep.expected


@pytest.mark.parametrize(("ending", "workers"), [(signal.SIGINT, 2), (signal.SIGKILL, 0)])
def test_an_interrupted_sweep_makes_only_the_missing_runs(ending, workers, tmp_path):
    sweep = GatedSweep(tmp_path)
    with started(*sweep.command, f"--workers={workers}", stderr=subprocess.PIPE) as command:
        wait_for(lambda: len(sweep.stopped()) == max(workers, 1) and sweep.journalled() >= 2)
        second = run(*sweep.command, status=2)
        assert "another sweep is writing" in second.stderr
        os.killpg(command.pid, ending)
        message = command.communicate(timeout=90)[1]
    if ending == signal.SIGINT:
        assert command.returncode == 130
        assert message.endswith("interrupted; the same command resumes\n"), message
        assert "Traceback" not in message
    assert not sweep.table.exists()

    done = sweep.journalled()
    with open(tmp_path / "table.csv.journal", "a") as journal:
        journal.write('{"k')
    (tmp_path / "gate").unlink()
    (tmp_path / "started").unlink()
    assert f"resuming with {done} of 8" in run(*sweep.command, "--workers=0").stderr
    assert sweep.starts() == 8 - done
    assert sweep.table.read_text() == sweep.expected


def test_the_journal_serves_only_runs_whose_inputs_are_the_same(tmp_path):
    policy, log = tmp_path / "policy.py", tmp_path / "snr.csv"
    policy.write_text(GATED_POLICY)
    log.write_text("time_s,snr\n0,20\n1,20\n")
    scenario = small_cell(100, snr=None, channel_log={"log": {"files": [log]}})

    def new_runs(**options):
        (tmp_path / "started").write_text("")
        serial(scenario, [f"{policy}:gated"], output=tmp_path / "out", **{"seeds": 2, **options})
        return len((tmp_path / "started").read_text().split())

    assert [new_runs(), new_runs(metrics=["dl_prbs"]), new_runs(seeds=3)] == [2, 0, 1]
    assert new_runs(slots=101) == 2
    policy.write_text(GATED_POLICY.replace("// 50", "// 40"))
    assert new_runs() == 2
    log.write_text("time_s,snr\n0,10\n1,10\n")
    assert new_runs() == 2


def test_rows_are_the_statistics_of_single_runs():
    table = serial(
        small_cell(100),
        {"fair": "proportional_fair", "alpha": POLICIES["alpha_fair"]},
        {"ue_groups[0].count": [3, 5], "policy.alpha": [0, 2]},
        seeds=3,
        metrics=["dl_geomean_mbps", "dl_mean_delay_ms"],
    )
    assert list(table) == [
        *("scenario", "policy", "ue_groups[0].count", "policy.alpha", "metric"),
        *("mean", "ci_low", "ci_high", "std", "n"),
    ]
    assert table.policy.tolist() == ["fair"] * 4 + ["alpha"] * 8
    assert table["policy.alpha"][:4].isna().all()
    assert table.n.tolist() == [3, 0] * 6

    def policy(ues):
        return POLICIES["alpha_fair"](ues, alpha=2)

    runs = [nrsched.simulate(small_cell(100, count=5), policy, seed=seed) for seed in (1, 2, 3)]
    values = [result.ues.dl_mbps.prod() ** (1 / 5) for result in runs]
    half = 4.302653 * np.std(values, ddof=1) / math.sqrt(3)
    row = table.iloc[-2]
    assert half > 0
    assert [row["mean"], row.ci_high - row["mean"], row["mean"] - row.ci_low] == pytest.approx(
        [np.mean(values), half, half]
    )


def test_quantiles_of_students_tables():
    printed = {(0.95, 1): 12.706, (0.95, 4): 2.776, (0.95, 9): 2.262, (0.99, 5): 4.032}
    printed |= {(0.9, 30): 1.697, (0.95, 120): 1.980, (0.95, 9999): 1.960}
    assert {key: round(t_quantile(*key), 3) for key in printed} == printed


class Rotation:
    def __init__(self, step=1):
        self.step, self.turn = step, 0

    def __call__(self, ues):
        self.turn += self.step
        return (ues.rnti + self.turn // 7) % 6


def test_each_run_has_a_policy_of_its_own():
    policies = {"class": Rotation, "instance": Rotation()}
    table = serial(small_cell(100), policies, seeds=[9, 4], metrics=["dl_mbps"], per_seed=True)
    single = [
        nrsched.simulate(small_cell(100), Rotation(), seed=s).summary["dl_mbps"] for s in (9, 4)
    ]
    assert table.seed.tolist() == [9, 4, 9, 4]
    assert table.value.tolist() == single * 2


def test_a_scripts_own_class_gets_the_seed_and_resumes_in_another_process(tmp_path):
    script = f"""import nrsched
class Noisy:
    def __init__(self, seed):
        print(seed)
    def __call__(self, ues):
        return ues.rnti
nrsched.sweep({small_cell(20)}, [Noisy], seeds=[7, 3], workers=0, output="out.csv")"""
    printed = [run(sys.executable, "-c", script, cwd=tmp_path).stdout for _ in range(2)]
    assert printed == ["7\n3\n", ""]


def test_the_command_reads_lists_words_and_labels(tmp_path):
    done = run(
        *(*COMMAND, "sweep", saved(small_cell(50), tmp_path / "cell.json"), "--workers=0"),
        *("--policy", f"qos, mine={POLICY_FILE}:alpha_fair", "--seeds=3-4", "--metric=dl_mbps"),
        *("--set", "ue_groups[0].snr.dl_db=[30,20],[5]", "--set", "policy.alpha=.5"),
        *("--set", "ue_groups[0].fading.model=FADING_MODEL_AWGN"),
    )
    (tmp_path / "table.csv").write_text(done.stdout)
    table = pd.read_csv(tmp_path / "table.csv")
    assert table.policy.tolist() == ["qos", "qos", "mine", "mine"]
    assert table["ue_groups[0].snr.dl_db"].tolist() == ["[30, 20]", "[5]"] * 2
    assert table["policy.alpha"].tolist()[2:] == [0.5, 0.5]
    assert table["mean"][0] > 2 * table["mean"][1]


def test_a_policy_that_raises_on_a_worker_shows_its_line_and_run(tmp_path):
    (tmp_path / "faulty.py").write_text("def faulty(ues):\n    return ues.rate\n")
    scenario = saved(small_cell(), tmp_path / "cell.json")
    words = ("sweep", scenario, "--policy=faulty.py:faulty", "--seeds=1", "-o", "out.csv")
    message = run(*COMMAND, *words, status=2, cwd=tmp_path).stderr
    assert '"faulty.py", line 2' in message
    assert "AttributeError: 'Candidates' object has no attribute 'rate'" in message
    assert "policy=faulty, seed=1" in message
    assert not (tmp_path / "out.csv").exists()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"policies": ["fair"]}, "allowed: round_robin.*FILE.py:FUNCTION"),
        ({"policies": ["qos", "qos"]}, "'qos' twice"),
        ({"policies": [f"{POLICY_FILE}:alpha"]}, "has no 'alpha'; it has: proportional_fair"),
        ({"parameters": {"policy.alpha": [1]}}, "no policy takes alpha"),
        ({"parameters": {"ue_groups[0].count": [1, 5000]}}, "count is 5000"),
        ({"parameters": {"ue_groups[0].count": []}}, "has no values"),
        ({"parameters": {"seed": [1]}}, "sets by itself"),
        ({"parameters": {"slots": range(1, 1000)}, "seeds": 1000}, "999,000 runs; allowed: up to"),
        ({"seeds": range(10**12)}, "more than 100,000 values"),
        ({"seeds": 0}, "seeds is 0"),
        ({"metrics": ["dl_mpbs"]}, "such as .*dl_mbps"),
        ({"scheduler": "foo://x", "workers": None}, "allowed: an address such as"),
        ({"confidence": 95}, "confidence is 95"),
        ({"scheduler": "tcp://127.0.0.1:1"}, "workers is for a local cluster"),
    ],
)
def test_bad_sweeps_are_refused_before_anything_is_written(arguments, message, tmp_path):
    with pytest.raises(ValueError, match=message):
        serial(small_cell(), output=tmp_path / "table.csv", **arguments)
    assert not list(tmp_path.iterdir())


def test_no_file_of_the_users_is_overwritten(tmp_path):
    scenario = saved(small_cell(), tmp_path / "cell.json")
    with pytest.raises(ValueError, match="would overwrite"):
        serial(scenario, output=scenario)
    (tmp_path / "out.journal").write_text("\nDear diary")
    with pytest.raises(ValueError, match="not the journal of a sweep"):
        serial(scenario, output=tmp_path / "out")
    assert (tmp_path / "out.journal").read_text() == "\nDear diary"
