import gc
import io
import json
import pickle
import weakref
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest
from support import EXAMPLES, POLICIES, PROGRAM, ROOT, run, saved, small_cell

import nrsched


@pytest.mark.parametrize("example", ["n78_100mhz", "qos", "slices", "carriers", "multicast"])
def test_proportional_fair_in_python_makes_the_built_in_decisions(example, tmp_path):
    scenario = EXAMPLES / f"{example}.txtpb"
    nrsched.simulate(scenario, "proportional_fair", slots=500, trace=tmp_path / "built_in")
    own = nrsched.simulate(
        scenario, POLICIES["proportional_fair"], slots=500, trace=tmp_path / "own"
    )
    assert len(own.grants) > 300
    assert (tmp_path / "own").read_bytes() == (tmp_path / "built_in").read_bytes()


def test_other_built_in_policies_in_python_match_theirs_and_no_other():
    own = {"round_robin": lambda u: u.slots_since_grant, "max_rate": lambda u: u.achievable_rate}
    for name, policy in own.items():
        grants = nrsched.simulate(small_cell(), policy).grants
        assert grants.equals(nrsched.simulate(small_cell(), name).grants)
        assert not grants.equals(nrsched.simulate(small_cell(), "proportional_fair").grants)


def test_the_example_in_cpp_agrees_with_its_twin_and_saves_packets():
    scenario = EXAMPLES / "qos.txtpb"
    lines = run(ROOT / "bazel-bin/examples/custom_policy/deadline_aware", scenario).stdout
    fair, own = (line.split() for line in lines.splitlines()[1:])
    twin = nrsched.simulate(scenario, POLICIES["deadline_aware"], grants=False).summary
    assert own == [
        "deadline_aware",
        f"{twin['dl_mbps']:.4f}",
        str(twin["dl_packets_lost_or_late"]),
        "0",
    ]
    assert int(own[2]) < int(fair[2]) / 10


def test_results_are_those_of_the_commands(tmp_path):
    scenario, trace = EXAMPLES / "slices.txtpb", tmp_path / "trace"
    done = run(PROGRAM, "simulate", scenario, "--slots=300", "--seed=7", "--json", "--trace", trace)
    result = nrsched.simulate(scenario, slots=300, seed=7)
    summary = json.loads(done.stdout)
    assert result.summary == summary
    assert result.metrics.dl_waits_prbs.tolist() == [summary["dl_waits"]["prbs"]]
    assert result.ues.ul_mbps.tolist() == [ue["ul_mbps"] for ue in summary["ues"]]
    assert result.slices.slice_id.tolist() == [0, 1, 2]
    uplink = [flow["mbps"] for ue in summary["ues"] for flow in ue["ul_flows"]]
    assert result.flows.query("direction == 'uplink'").mbps.tolist() == uplink
    assert result.cells.dl_mbps.sum() == pytest.approx(summary["dl_mbps"])
    dumped = pd.read_csv(io.StringIO(run(PROGRAM, "dump", trace, "--grants").stdout), dtype=str)
    assert list(result.grants) == list(dumped)
    assert result.grants.prbs.tolist() == dumped.prbs.tolist()
    assert result.grants.tbs_bits.tolist() == dumped.tbs_bits.astype(int).tolist()
    assert nrsched.read_grants(trace).equals(result.grants)


@pytest.mark.parametrize("seed", range(6))
def test_no_random_policy_makes_a_schedule_illegal(seed):
    random = np.random.default_rng(seed)

    def erratic(ues):
        n = len(ues)
        priority = random.choice([-np.inf, np.inf, 0, 1e300, -1e300, random.normal()], n)
        return nrsched.Ranking(priority, random.integers(0, 276, n), random.integers(-31, 32, n))

    example = ["qos", "slices", "coverage", "two_trps_capacity", "low_latency", "voice"][seed]
    result = nrsched.simulate(EXAMPLES / f"{example}.txtpb", erratic, slots=400, seed=seed)
    assert len(result.grants) > 0
    assert result.violations == 0


def new_downlink(policy):
    return nrsched.simulate(small_cell(), policy).grants.query("channel == 'PDSCH' and new_tx == 1")


def test_a_ranking_bounds_prbs_shifts_the_mcs_and_shuts_ues_out():
    assert new_downlink(lambda u: nrsched.Ranking(u.slots_since_grant, max_prbs=5)).n_prb.max() == 5
    assert new_downlink(lambda u: nrsched.Ranking(u.rnti, mcs_offset=-31)).mcs.max() == 0
    odd = new_downlink(lambda u: np.where(u.rnti % 2, u.slots_since_grant, -np.inf))
    assert set(odd.rnti) == {17921, 17923, 17925}
    # Below single precision's range is still a number.
    assert len(new_downlink(lambda u: np.full(len(u), -1e300))) > 100


def test_candidates_are_signed_copies():
    kept = []

    def vandal(ues):
        kept.append((ues, ues.rnti.copy()))
        assert (-ues.buffer_bytes < 0).all()
        priority = ues.slots_since_grant.copy()
        ues.slots_since_grant[:] = 0
        return priority

    grants = nrsched.simulate(small_cell(), vandal).grants
    gc.collect()
    assert grants.equals(nrsched.simulate(small_cell(), "round_robin").grants)
    assert all((ues.rnti == rntis).all() for ues, rntis in kept)
    assert {ues.direction for ues, _ in kept} == {"downlink", "uplink"}
    assert kept[-1][0].slot == 199


@pytest.mark.parametrize(
    ("answer", "error", "message"),
    [
        (lambda u: u.rnti * np.nan, ValueError, r"priority\[0\] is nan; allowed: a number"),
        (lambda u: np.ones(len(u) + 1), ValueError, r"shape \(7,\); allowed: \(6,\)"),
        (lambda u: np.ones((len(u), 1)), ValueError, r"shape \(6, 1\)"),
        (lambda u: 1.0, ValueError, r"shape \(\)"),
        (lambda u: None, TypeError, "priority is None; allowed: an array of real numbers"),
        (lambda u: ["1"] * len(u), TypeError, "real numbers"),
        (lambda u: [[1], 2], TypeError, "real numbers"),
        (lambda u: u.rnti * 1j, TypeError, "real numbers"),
        (lambda u: np.ma.masked_all(len(u)), TypeError, "masked"),
        (lambda u: nrsched.Ranking(u.rnti, max_prbs=-1), ValueError, "is -1; allowed: .* 0 to 275"),
        (lambda u: nrsched.Ranking(u.rnti, max_prbs=2.5), ValueError, "max_prbs is 2.5"),
        (lambda u: nrsched.Ranking(u.rnti, max_prbs=[1]), ValueError, r"shape \(1,\)"),
        (lambda u: nrsched.Ranking(u.rnti, mcs_offset=np.nan), ValueError, "mcs_offset is nan"),
        (lambda u: 1 // 0, ZeroDivisionError, "by zero"),
        (lambda u: next(iter([])), StopIteration, "slot 60"),
    ],
)
def test_a_bad_policy_is_a_python_error_that_ends_the_run(answer, error, message):
    slots = []

    def policy(ues):
        slots.append(ues.slot)
        return answer(ues) if ues.slot >= 60 else ues.rnti

    with pytest.raises(error, match=message) as caught:
        nrsched.simulate(small_cell(), policy)
    assert "of cell 0 in slot 60" in caught.value.__notes__[0]
    assert slots[-1] == 60 and slots.count(60) == 1


@pytest.mark.parametrize("error", [KeyboardInterrupt, SystemExit])
def test_an_interruption_in_a_policy_passes_through_and_frees_it(error):
    class Policy:
        def __call__(self, ues):
            raise error

    policy = Policy()
    alive = weakref.ref(policy)
    with pytest.raises(error):
        nrsched.simulate(small_cell(), policy)
    del policy
    gc.collect()
    assert alive() is None


def test_runs_nest_and_go_on_side_by_side():
    def nested(ues):
        if ues.slot == 50:
            nrsched.simulate(small_cell(20), lambda inner: inner.rnti)
        return ues.slots_since_grant

    with ThreadPoolExecutor(3) as pool:
        results = list(pool.map(lambda _: nrsched.simulate(small_cell(), nested), range(3)))
    expected = nrsched.simulate(small_cell(), "round_robin").grants
    assert all(result.grants.equals(expected) for result in results)


@pytest.mark.parametrize(
    ("arguments", "error", "message"),
    [
        ({"slots": 0}, ValueError, "slots is 0; allowed: an integer from 1 to 100,000,000"),
        ({"slots": 10**9}, ValueError, "slots is 1000000000"),
        ({"slots": 1.5}, TypeError, "slots is 1.5"),
        ({"seed": -1}, ValueError, "seed is -1"),
        ({"policy": "fair"}, ValueError, 'policy is "fair"; allowed: round_robin'),
        ({"policy": ""}, ValueError, 'policy is ""'),
        ({"policy": 3}, TypeError, "policy is 3"),
        ({"scenario": "absent.txtpb"}, FileNotFoundError, "absent.txtpb"),
        ({"scenario": 3}, TypeError, "scenario is 3"),
        ({"scenario": small_cell(cuont=1)}, ValueError, "cuont.*count"),
        ({"scenario": small_cell(count=5000)}, ValueError, r"^ue_groups\[0\].count is 5000"),
        ({"scenario": small_cell(name={1})}, TypeError, "cannot hold"),
        ({"trace": "absent/trace"}, ValueError, "a file in a folder that exists"),
        ({"trace": "/dev/full"}, OSError, "/dev/full"),
    ],
)
def test_bad_arguments_are_named_and_replace_no_trace(arguments, error, message, tmp_path):
    trace = tmp_path / "trace"
    trace.write_text("earlier")
    with pytest.raises(error, match=message):
        nrsched.simulate(**{"scenario": small_cell(), "trace": trace, **arguments})
    assert trace.read_text() == "earlier"


def test_a_trace_does_not_replace_its_scenario(tmp_path):
    file = saved(small_cell(), tmp_path / "cell.json")
    with pytest.raises(ValueError, match="overwrite"):
        nrsched.simulate(file, trace=file)


def test_progress_ends_at_the_last_slot_and_grants_can_be_left_out():
    calls = []
    result = nrsched.simulate(small_cell(120), grants=False, progress=lambda *c: calls.append(c))
    assert calls == [(50, 120), (100, 120), (120, 120)]
    with pytest.raises(ValueError, match="grants=True"):
        _ = result.grants


def test_every_example_survives_dicts_text_and_pickles():
    files = sorted(EXAMPLES.glob("*.txtpb"))
    assert len(files) >= 20
    for file in files:
        scenario = nrsched.Scenario(file)
        assert nrsched.Scenario(scenario.to_dict()) == scenario, file
        assert nrsched.Scenario.parse(str(scenario)) == scenario, file
        assert pickle.loads(pickle.dumps(scenario)) == scenario


def test_replace_sets_makes_and_removes_fields():
    base = nrsched.Scenario(EXAMPLES / "n78_100mhz.txtpb")
    changes = {"ue_groups[*].count": np.int64(2), "ue_groups[1].faults.pdcch_loss": 0.5}
    changes |= {"ue_groups[0].uplink": None, "ue_groups[2]": None}
    groups = base.replace(changes).to_dict()["ue_groups"]
    assert [group["count"] for group in groups] == [2, 2]
    assert groups[1]["faults"] == {"pdcch_loss": 0.5}
    assert "uplink" not in groups[0]
    assert base == nrsched.Scenario(EXAMPLES / "n78_100mhz.txtpb")


@pytest.mark.parametrize(
    ("path", "message"),
    [
        ("ue_groups[1].count", "has 1 of ue_groups"),
        ("ue_groups.count", "needs an index"),
        ("slots.more", "is a value"),
        ("ue_groups[-1].count", "allowed: one such as"),
        ("", "allowed: one such as"),
        ("ue_groups[0].cont", "count"),
    ],
)
def test_a_bad_path_is_named(path, message):
    with pytest.raises(ValueError, match=message):
        nrsched.Scenario(small_cell()).replace({path: 1})
