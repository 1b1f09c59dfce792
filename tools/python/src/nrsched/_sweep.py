"""Runs policies x parameters x seeds, and gives one tidy table."""

import contextlib
import difflib
import itertools
import os
import re
import sys
import warnings
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd
from tqdm import tqdm

from nrsched import _checks, _cluster, _jobs, _policy
from nrsched._intervals import interval
from nrsched._journal import Journal
from nrsched._scenario import Scenario, ScenarioSource, log_files

_PolicyChoice = str | Callable[..., Any]

_USUAL_FIGURES = "mbps geomean_mbps p5_mbps fairness bler mean_delay_ms p99_delay_ms packet_loss"
USUAL_METRICS = (
    *(f"{way}_{figure}" for way in ("dl", "ul") for figure in _USUAL_FIGURES.split()),
    "violations",
)


def _listed(name: str, values: Iterable[Any]) -> list[Any]:
    if isinstance(values, str | Mapping) or not isinstance(values, Iterable):
        raise TypeError(f"{name} is {_checks.shown(values)}; allowed: a list of values")
    listed = list(itertools.islice(values, _jobs.MOST_RUNS + 1))
    if not 1 <= len(listed) <= _jobs.MOST_RUNS:
        many = f"more than {_jobs.MOST_RUNS:,}" if listed else "no"
        raise ValueError(f"{name} has {many} values; allowed: 1 to {_jobs.MOST_RUNS:,}")
    return listed


def _require_distinct(name: str, values: Iterable[object], remedy: str = "") -> None:
    seen = set()
    for value in map(repr, values):
        if value in seen:
            raise ValueError(f"{name} has {value} twice; allowed: each once{remedy}")
        seen.add(value)


def _scenarios(sources: ScenarioSource | Sequence[ScenarioSource]) -> dict[str, Scenario]:
    one = isinstance(sources, str) or not isinstance(sources, Sequence)
    listed = _listed("scenarios", [sources] if one else sources)  # type: ignore[arg-type]
    names = [Path(s).stem if isinstance(s, str | os.PathLike) else "scenario" for s in listed]
    if len(set(names)) < len(names):
        names = [
            os.fspath(source) if isinstance(source, str | os.PathLike) else f"scenario_{i}"
            for i, source in enumerate(listed)
        ]
    _require_distinct("scenarios", names)
    return {name: Scenario(source) for name, source in zip(names, listed, strict=True)}


def _policies(
    policies: Iterable[_PolicyChoice] | Mapping[str, _PolicyChoice],
) -> list[_jobs.PolicySource]:
    if isinstance(policies, Mapping):
        named = _listed("policies", policies.items())
    else:
        named = [
            (
                policy.rpartition(":")[2] if isinstance(policy, str) else _policy.name_of(policy),
                policy,
            )
            for policy in _listed("policies", policies)
        ]
    _require_distinct("policies", (name for name, _ in named), ", so give them names")
    return [_jobs.PolicySource.of(name, policy) for name, policy in named]


def _metrics(metrics: Iterable[str]) -> list[str]:
    listed = _listed("metrics", metrics)
    _require_distinct("metrics", listed)
    known = _jobs.metric_names()
    for name in listed:
        if name not in known:
            near = ", ".join(difflib.get_close_matches(str(name), known) or USUAL_METRICS)
            raise ValueError(f"a metric is {name!r}; allowed: a run's figures, such as {near}")
    return listed


def _make_runs(
    jobs: list[_jobs.Job],
    journal: Journal | None,
    run: Callable[[list[_jobs.Job]], _cluster.Results],
    progress: bool,
) -> dict[str, _jobs.Metrics]:
    unique = {job.key: job for job in jobs}
    finished = {key: m for key, m in (journal.finished if journal else {}).items() if key in unique}
    missing = [job for key, job in unique.items() if key not in finished]
    if progress and finished:
        print(f"nrsched: resuming with {len(finished)} of {len(unique)} runs done", file=sys.stderr)
    if not missing:
        return finished
    # A log file gets a line for each hundredth of the runs, and a terminal a bar.
    terminal = sys.stderr.isatty()
    with (
        tqdm(
            total=len(unique),
            initial=len(finished),
            unit="run",
            disable=not (progress and terminal),
        ) as bar,
        contextlib.closing(run(missing)) as results,
    ):
        for job, metrics in results:
            finished[job.key] = metrics
            if journal:
                journal.add(job, metrics)
            bar.update()
            done, total = len(finished), len(unique)
            if progress and not terminal and 100 * done // total > 100 * (done - 1) // total:
                print(f"nrsched: {done} of {total} runs done", file=sys.stderr, flush=True)
    return finished


def sweep(
    scenarios: ScenarioSource | Sequence[ScenarioSource],
    policies: Iterable[_PolicyChoice] | Mapping[str, _PolicyChoice] = ("proportional_fair",),
    parameters: Mapping[str, Iterable[object]] | None = None,
    *,
    seeds: int | Iterable[int] = 5,
    slots: int | None = None,
    metrics: Iterable[str] = USUAL_METRICS,
    confidence: float = 0.95,
    per_seed: bool = False,
    output: _checks.FilePath | None = None,
    scheduler: str | None = None,
    workers: int | None = None,
    progress: bool = True,
) -> pd.DataFrame:
    """Runs every combination, and gives a row for each of them and each metric.

    Its columns are scenario, policy, one for each parameter, metric, and over the seeds mean,
    ci_low, ci_high, std and n. It does not depend on where or in which order the runs were made.

    Args:
        scenarios: A scenario or a list of them.
        policies: Names of built-in policies, "FILE.py:NAME", functions or classes; or a dict from
            names to those. A class is instantiated for each run. One that has the parameter
            `seed` gets the run's.
        parameters: The values of each. A name is a path for `Scenario.replace`, or "policy.NAME"
            for a keyword argument of the policies that take it.
        seeds: They, or N for 1 to N.
        metrics: Columns of `Result.metrics`, or dl_ or ul_ with geomean_mbps or p5_mbps.
        confidence: Of the intervals, which are Student's.
        per_seed: Gives the columns seed and value in place of the statistics.
        output: A CSV file for the table. Finished runs are kept beside it, in OUTPUT.journal, and
            are not made again.
        scheduler: The address of a Dask scheduler, in place of a local cluster.
        workers: The processes of the local cluster: one for each core by default, and with 0 the
            runs are made in this process.
        progress: Whether to show it on standard error.

    A RuntimeWarning tells of runs that had violations.
    """
    if isinstance(seeds, Iterable):
        seed_list = [
            _checks.integer("a seed", seed, 0, _checks.LARGEST_SEED)
            for seed in _listed("seeds", seeds)
        ]
    else:
        seed_list = list(range(1, _checks.integer("seeds", seeds, 1, _jobs.MOST_RUNS) + 1))
    _require_distinct("seeds", seed_list)
    axes = {name: _listed(name, values) for name, values in (parameters or {}).items()}
    for name, values in axes.items():
        if name in ("seed", "policy") or (name == "slots" and slots is not None):
            raise ValueError(f"the parameter is {name}, which the sweep sets by itself")
        _require_distinct(name, values)
    if not (isinstance(confidence, int | float) and 0 < confidence < 1):
        raise ValueError(f"confidence is {confidence!r}; allowed: above 0 and below 1")
    workers = _checks.optional_integer("workers", workers, 0, 1024)
    if scheduler is not None and workers is not None:
        raise ValueError("workers is for a local cluster, and scheduler names another")
    if scheduler is not None and not re.fullmatch(
        r"((tcp|tls|wss?)://)?[^/\s]+:\d{1,5}", scheduler
    ):
        raise ValueError(f"scheduler is {scheduler!r}; allowed: an address such as tcp://HOST:8786")
    slots = _checks.optional_integer("slots", slots, 1, _checks.MOST_SLOTS)
    wanted = _metrics(metrics)
    loaded, sources = _scenarios(scenarios), _policies(policies)
    jobs = _jobs.plan_jobs(loaded, sources, axes, seed_list, slots)

    def run(missing: list[_jobs.Job]) -> _cluster.Results:
        if workers == 0:
            return _cluster.run_serially(missing)
        return _cluster.run_on_dask(missing, scheduler, workers)

    with contextlib.ExitStack() as stack:
        journal = file = None
        if output is not None:
            given = scenarios if isinstance(scenarios, list | tuple) else [scenarios]
            inputs = [source for source in given if isinstance(source, str | os.PathLike)]
            inputs += [source.file for source in sources if source.file]
            inputs += [log for scenario in loaded.values() for log in log_files(scenario)]
            file = _checks.output_file("output", output, inputs)
            if file.is_file() or not file.exists():
                journal = Journal(Path(f"{file}.journal"))
                stack.callback(journal.close)
        finished = _make_runs(jobs, journal, run, progress)
        table = _table(jobs, finished, wanted, None if per_seed else confidence)
        if file is not None:
            _checks.write_whole(file, table.to_csv(index=False).encode(errors="replace"))
    if illegal := [job for job in jobs if finished[job.key]["violations"]]:
        message = f"{len(illegal)} runs had violations, the first with {illegal[0].describe()}"
        warnings.warn(message, RuntimeWarning, stacklevel=2)
    return table


def _table(
    jobs: list[_jobs.Job],
    finished: Mapping[str, _jobs.Metrics],
    metrics: list[str],
    confidence: float | None,
) -> pd.DataFrame:
    rows: list[dict[str, Any]] = []
    for _, group in itertools.groupby(jobs, lambda job: job.point):
        point = list(group)
        for metric in metrics:
            labels = {**point[0].labels, "metric": metric}
            values = {job.seed: finished[job.key][metric] for job in point}
            if confidence is None:
                rows += [{**labels, "seed": seed, "value": value} for seed, value in values.items()]
            else:
                rows.append(labels | interval(values.values(), confidence))
    return pd.DataFrame(rows)
