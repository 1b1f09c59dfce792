import gc
import sys
import threading

import gymnasium
import numpy as np
import pytest
from gymnasium.utils.env_checker import check_env
from support import EXAMPLES, FULL, run, small_cell

import nrsched

COLUMN = {name: i for i, name in enumerate(nrsched.SchedulerEnv.features)}


def fair(observation):
    rate, average = observation[:, [COLUMN["achievable_rate"], COLUMN["average_rate"]]].T
    return rate / np.maximum(average, 1e-20)


def play(env, agent, **reset):
    """The observations and infos, those of reset() first, and the return."""
    steps, total, truncated = [env.reset(**reset)], 0, False
    while not truncated:
        observation, reward, terminated, truncated, info = env.step(agent(steps[-1][0]))
        assert observation in env.observation_space and not terminated
        steps.append((observation, info))
        total += reward
    return *zip(*steps, strict=True), total


# Its warnings are errors here.
@pytest.mark.parametrize("direction", ["downlink", "uplink", "both"])
@pytest.mark.parametrize("slots_per_step", [1, 7])
def test_gymnasiums_own_check(direction, slots_per_step):
    env = gymnasium.make(
        "nrsched/Scheduler-v0",
        scenario=EXAMPLES / "qos.txtpb",
        direction=direction,
        slots_per_step=slots_per_step,
    )
    check_env(env.unwrapped)
    assert env.observation_space.shape == (10, len(COLUMN))


@pytest.mark.parametrize("direction", ["downlink", "uplink", "both"])
def test_a_proportional_fair_agent_makes_the_built_in_decisions(direction, tmp_path):
    env = nrsched.SchedulerEnv(small_cell(), direction=direction)
    _, infos, _ = play(env, fair, seed=3, options={"trace": tmp_path / "trace"})
    expected = nrsched.simulate(small_cell(), "proportional_fair", seed=3)
    assert nrsched.read_grants(tmp_path / "trace").equals(expected.grants)
    assert infos[-1]["result"].ues.equals(expected.ues)


def test_an_action_holds_for_its_slots_and_reaches_its_ue(tmp_path):
    chosen = []

    def agent(_):
        chosen.append(len(chosen) % 6)
        return np.where(np.arange(6) == chosen[-1], 1, -np.inf)

    env = nrsched.SchedulerEnv(small_cell(), slots_per_step=10)
    _, infos, _ = play(env, agent, seed=1, options={"trace": tmp_path / "trace"})
    starts = [info["slot"] for info in infos[:-1]]
    assert set(np.diff(starts)) == {10}
    assert sum(info["elapsed_ms"] for info in infos) == 200
    grants = nrsched.read_grants(tmp_path / "trace").query("channel == 'PDSCH' and new_tx == 1")
    steps = np.searchsorted(starts, grants.slot, side="right") - 1
    assert len(grants) > 100
    assert (grants.rnti == 17921 + np.array(chosen)[steps]).all()


def test_returns_are_what_the_manual_says():
    def episode(reward):
        env = nrsched.SchedulerEnv(small_cell(), slots_per_step=5, reward=reward)
        _, infos, total = play(env, fair, seed=1)
        return total, infos[-1]["result"].ues.dl_delivered_bytes

    total, delivered = episode("throughput")
    assert total == pytest.approx(8e-6 * delivered.sum()) and total > 1
    assert episode("proportional_fair")[0] == pytest.approx(np.log(1 + delivered / 1000).sum())
    assert episode(lambda info: info["delivered_bytes"][0, 2])[0] == delivered[2]


def test_a_row_stays_with_its_ue_when_another_takes_its_rnti():
    scenario = small_cell()
    ue = {"profile": {"rnti": 20000}, "downlink": FULL}
    scenario["ue_groups"] = [ue | {"join_slot": 100}, ue | {"leave_slot": 80}]
    observations, infos, _ = play(nrsched.SchedulerEnv(scenario), fair, seed=1)
    rows = {
        (info["slot"] >= 100, *observation[:, COLUMN["candidate"]])
        for observation, info in zip(observations[:-1], infos, strict=False)
    }
    assert rows == {(False, 0, 1), (True, 1, 0)}


@pytest.mark.parametrize("example", ["ue_life", "multicast", "carriers", "qos", "satellite"])
def test_random_agents_keep_to_the_spaces_and_the_standard(example):
    env = nrsched.SchedulerEnv(EXAMPLES / f"{example}.txtpb", direction="both", slots=500)
    env.action_space.seed(1)
    observations, infos, _ = play(env, lambda _: env.action_space.sample(), seed=1)
    assert any(observation.any() for observation in observations)
    assert infos[-1]["result"].violations == 0


def test_an_episode_without_traffic_is_one_step():
    observations, infos, total = play(nrsched.SchedulerEnv(small_cell(downlink=[])), fair, seed=1)
    assert (len(observations), infos[-1]["slot"], total) == (2, 200, 0)


def test_bad_calls_leave_the_episode_as_it_was():
    env, twin = (nrsched.SchedulerEnv(small_cell(), slots_per_step=20) for _ in range(2))
    with pytest.raises(gymnasium.error.ResetNeeded):
        env.step(np.zeros(6))
    env.reset(seed=1)
    twin.reset(seed=1)
    with pytest.raises(ValueError, match=r"action\[0\] is nan"):
        env.step(np.full(6, np.nan))
    with pytest.raises(ValueError, match=r"shape \(5,\); allowed: \(6,\)"):
        env.step(np.zeros(5))
    with pytest.raises(ValueError, match="an option is 'trce'; allowed: trace"):
        env.reset(options={"trce": "x"})
    assert (env.step(np.arange(6))[0] == twin.step(np.arange(6))[0]).all()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"slots_per_step": 0}, "slots_per_step is 0"),
        ({"direction": "up"}, "allowed: downlink, uplink, both"),
        ({"reward": "delay"}, "allowed: proportional_fair, throughput"),
    ],
)
def test_bad_arguments(arguments, message):
    with pytest.raises(ValueError, match=message):
        nrsched.SchedulerEnv(small_cell(), **arguments)


def test_abandoned_episodes_leave_no_thread_and_let_python_end():
    gc.collect()
    threads = threading.active_count()
    env = nrsched.SchedulerEnv(small_cell())
    for _ in range(5):
        env.reset()
    assert threading.active_count() == threads + 1
    del env
    gc.collect()
    assert threading.active_count() == threads
    script = f"import nrsched; env = nrsched.SchedulerEnv({small_cell()}); env.reset()"
    assert run(sys.executable, "-c", script).stderr == ""


def test_vectors_of_environments_in_processes_match_those_in_one():
    def rewards(mode):
        envs = gymnasium.make_vec("nrsched/Scheduler-v0", 2, mode, scenario=small_cell(30))
        envs.reset(seed=5)
        result = [envs.step(np.zeros((2, 6), np.float32))[1] for _ in range(70)]
        envs.close()
        return np.array(result)

    in_one = rewards("sync")
    assert (in_one[:, 0] != in_one[:, 1]).any()
    assert (rewards("async") == in_one).all()
