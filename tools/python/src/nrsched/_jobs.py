"""The runs of a sweep: which there are, what tells them apart, and how one is made."""

import functools
import hashlib
import inspect
import itertools
import json
import math
import re
import sys
import sysconfig
import types
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import cloudpickle
import numpy as np

from nrsched import _checks, _native
from nrsched._scenario import Scenario, log_files
from nrsched._simulate import Result, flattened, simulate

POLICY_PREFIX = "policy."
MOST_RUNS = 100_000

# In each process, cloudpickle gives a class another random UUID, which must not tell runs apart.
_CLASS_ID = re.compile(rb"\x8c\x20[0-9a-f]{12}4[0-9a-f]{3}[89ab][0-9a-f]{15}")

Metrics = dict[str, float]


@dataclass(frozen=True)
class PolicySource:
    """A policy in a form that a worker can make afresh for each run, so no state carries over."""

    name: str
    built_in: bool = False
    code: bytes = b""  # A pickle, or with `file` the text of that.
    file: str = ""
    attribute: str = ""

    @staticmethod
    def of(name: str, policy: object) -> "PolicySource":
        if callable(policy):
            return PolicySource(name, code=_pickled(policy))
        if not isinstance(policy, str):
            raise TypeError(f"a policy is {_checks.shown(policy)}; allowed: a function or a name")
        file, colon, attribute = policy.rpartition(":")
        if colon:
            return PolicySource(name, code=Path(file).read_bytes(), file=file, attribute=attribute)
        try:
            _native.check_policy(policy)
        except ValueError as error:
            raise ValueError(f"{error}, or FILE.py:FUNCTION") from None
        return PolicySource(name, built_in=True, attribute=policy)

    def load(self) -> Callable[..., Any]:
        """A function or a class."""
        if not self.file:
            loaded: Callable[..., Any] = cloudpickle.loads(self.code)
            return loaded
        module = types.ModuleType("nrsched_policy")
        module.__file__ = self.file
        sys.modules[module.__name__] = module  # Dataclasses look their module up.
        exec(compile(self.code, self.file, "exec"), vars(module))
        if not callable(found := getattr(module, self.attribute, None)):
            own = [
                name
                for name, value in vars(module).items()
                if callable(value) and getattr(value, "__module__", "") == module.__name__
            ]
            raise ValueError(f"{self.file} has no {self.attribute!r}; it has: {', '.join(own)}")
        return found  # type: ignore[no-any-return]

    def takes(self, keywords: Sequence[str]) -> list[str]:
        if self.built_in:
            return []
        parameters = inspect.signature(self.load()).parameters
        if any(parameter.kind is parameter.VAR_KEYWORD for parameter in parameters.values()):
            return list(keywords)
        return [keyword for keyword in keywords if keyword in parameters]

    def make(self, keywords: Mapping[str, object], seed: int) -> Any:
        if self.built_in:
            return self.attribute
        policy = self.load()
        if "seed" in inspect.signature(policy).parameters:
            keywords = {"seed": seed, **keywords}
        if isinstance(policy, type):
            return policy(**keywords)
        return functools.partial(policy, **keywords)


def _pickled(policy: object) -> bytes:
    """With the code of the user's own module in it, which a worker may lack and the user edit."""
    inner = policy
    while isinstance(inner, functools.partial):
        inner = inner.func
    module = inspect.getmodule(inner)
    file = getattr(module, "__file__", None)
    installed = [sysconfig.get_path(kind) for kind in ("stdlib", "purelib", "platlib")]
    own = (
        module is not None
        and file is not None
        and not any(Path(file).is_relative_to(folder) for folder in installed)
        and module.__name__ not in cloudpickle.list_registry_pickle_by_value()
    )
    if own:
        cloudpickle.register_pickle_by_value(module)
    try:
        return bytes(cloudpickle.dumps(policy))
    finally:
        if own:
            cloudpickle.unregister_pickle_by_value(module)


@dataclass(frozen=True)
class Job:
    key: str  # A hash of all that the result depends on.
    point: int  # Jobs that differ only in their seeds share it.
    labels: dict[str, Any]
    scenario: Scenario
    policy: PolicySource
    keywords: dict[str, Any]
    slots: int | None
    seed: int

    def describe(self) -> str:
        labels = {**self.labels, "seed": self.seed}
        return ", ".join(f"{name}={value}" for name, value in labels.items() if value is not None)


def _metrics(result: Result) -> Metrics:
    metrics = {
        name: float(value)
        for name, value in flattened(result.summary).items()
        if not isinstance(value, str) and name != "seed"
    }
    for way in ("dl", "ul"):
        rates = np.array([ue[f"{way}_mbps"] for ue in result.summary["ues"] if ue[f"{way}_flows"]])
        with np.errstate(divide="ignore"):
            geomean = np.exp(np.mean(np.log(rates))) if rates.size else math.nan
        metrics[f"{way}_geomean_mbps"] = float(geomean)
        metrics[f"{way}_p5_mbps"] = float(np.percentile(rates, 5)) if rates.size else math.nan
        # The summary has 0 for a mean of nothing, which must not count in a mean over seeds.
        for name in metrics:
            of_packets = name.startswith(way) and name.endswith("_delay_ms")
            of_blocks = name in (f"{way}_bler", f"{way}_mean_mcs", f"{way}_mean_layers")
            if (
                (of_packets and not metrics[f"{way}_packets"])
                or (of_blocks and not metrics[f"{way}_first_transmissions"])
                or (name == f"{way}_fairness" and not rates.any())
            ):
                metrics[name] = math.nan
    return metrics


def metric_names() -> list[str]:
    return list(_metrics(simulate({"cells": [{"profile": {}}]}, slots=1, grants=False)))


def run_job(job: Job) -> Metrics:
    try:
        policy = job.policy.make(cloudpickle.loads(cloudpickle.dumps(job.keywords)), job.seed)
        return _metrics(
            simulate(job.scenario, policy, slots=job.slots, seed=job.seed, grants=False)
        )
    except Exception as error:
        error.add_note(f"The run was that of {job.describe()}.")
        raise


def _file_hash(path: str) -> str:
    with open(path, "rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _label(value: object) -> object:
    if isinstance(value, np.generic | np.ndarray):
        value = value.tolist()
    return value if isinstance(value, str | int | float) else json.dumps(value, default=str)


def _combinations(axes: Mapping[str, Sequence[object]]) -> Iterator[dict[str, object]]:
    return (dict(zip(axes, values, strict=True)) for values in itertools.product(*axes.values()))


def plan_jobs(
    scenarios: Mapping[str, Scenario],
    policies: Sequence[PolicySource],
    parameters: Mapping[str, Sequence[object]],
    seeds: Sequence[int],
    slots: int | None,
) -> list[Job]:
    """In the order of the table. It checks every scenario, so that no run is refused later."""
    fields = {name: v for name, v in parameters.items() if not name.startswith(POLICY_PREFIX)}
    keywords = {
        name.removeprefix(POLICY_PREFIX): v for name, v in parameters.items() if name not in fields
    }
    taken = [{name: keywords[name] for name in policy.takes(list(keywords))} for policy in policies]
    for name in keywords:
        if not any(name in axes for axes in taken):
            raise ValueError(f"the parameter is {POLICY_PREFIX}{name}, but no policy takes {name}")
    runs = len(scenarios) * len(seeds) * math.prod(map(len, fields.values()))
    runs *= sum(math.prod(map(len, axes.values())) for axes in taken)
    if runs > MOST_RUNS:
        raise ValueError(f"the sweep has {runs:,} runs; allowed: up to {MOST_RUNS:,}")

    file_hash = functools.cache(_file_hash)
    variants = []
    for (name, base), changes in itertools.product(scenarios.items(), _combinations(fields)):
        try:
            scenario = base.replace(changes) if changes else base
        except ValueError as error:
            raise ValueError(f"{name} with {changes}: {error}") from None
        files = [file_hash(file) for file in (_native.__file__, *log_files(scenario))]
        variants.append((name, changes, scenario, repr((scenario._message, files, slots))))

    jobs: list[Job] = []
    for (policy, axes), (name, changes, scenario, inputs) in itertools.product(
        zip(policies, taken, strict=True), variants
    ):
        for arguments in _combinations(axes):
            values = changes | {POLICY_PREFIX + key: value for key, value in arguments.items()}
            labels: dict[str, Any] = {"scenario": name, "policy": policy.name}
            labels |= {key: _label(values[key]) if key in values else None for key in parameters}
            code = (_CLASS_ID.sub(b"", policy.code), policy.attribute, cloudpickle.dumps(arguments))
            point_hash = hashlib.sha256(repr((inputs, code)).encode()).hexdigest()[:32]
            point = len(jobs) // len(seeds)
            jobs += [
                Job(f"{point_hash}-{seed}", point, labels, scenario, policy, arguments, slots, seed)
                for seed in seeds
            ]
    return jobs
