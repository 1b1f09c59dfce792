"""Runs a scenario, and gives its results as frames."""

import functools
import io
import json
import os
import warnings
from collections.abc import Callable
from typing import Any

import pandas as pd

from nrsched import _checks, _native, _policy
from nrsched._scenario import Scenario, ScenarioSource, log_files

# Python sees Ctrl-C after each such stretch.
SLOTS_AT_A_TIME = 50

_TEXT_COLUMNS = (
    *("channel", "prbs", "dmrs_ports", "mcs_table", "rnti_type"),
    *("omitted_cbgs", "ptrs_ports", "second_beam"),
)
_OPTIONAL_COLUMNS = ("harq_id", "second_hop_prb", "second_ssb_index", "srs_resource_set")


def _grant_frame(table: bytes) -> pd.DataFrame:
    # This text is the native module's own, in one fixed form.
    return pd.read_csv(
        io.BytesIO(table),
        dtype=dict.fromkeys(_TEXT_COLUMNS, "str")
        | dict.fromkeys(_OPTIONAL_COLUMNS, "Int64")
        | dict.fromkeys(("r_x1024", "scaling"), "float64"),
        keep_default_na=False,
        na_values={column: [""] for column in _OPTIONAL_COLUMNS},
    )


def read_grants(trace: _checks.FilePath) -> pd.DataFrame:
    """A row for each occasion and codeword of a trace, with the columns of `dump --grants`."""
    table, notice = _native.read_grants(_checks.input_file(trace))
    if notice:
        warnings.warn(notice, stacklevel=2)
    return _grant_frame(table)


def flattened(members: dict[str, Any], prefix: str = "") -> dict[str, Any]:
    """Without lists, and with names such as dl_waits_pdcch for what is nested."""
    row: dict[str, Any] = {}
    for name, value in members.items():
        if isinstance(value, dict):
            row |= {} if name == "features" else flattened(value, f"{prefix}{name}_")
        elif not isinstance(value, list):
            row[prefix + name] = float("nan") if value is None else value
    return row


class Result:
    """What `simulate` returns. Its text is the summary that the command prints."""

    def __init__(self, run: _native.Run) -> None:
        summary, self._text, self._grants = run.finish()
        self.summary: dict[str, Any] = json.loads(summary)
        """The object of `simulate --json`."""

    @property
    def violations(self) -> int:
        """How often the UE model found the schedule illegal."""
        return int(self.summary["violations"])

    @functools.cached_property
    def metrics(self) -> pd.DataFrame:
        """One row for the whole run, so that `pandas.concat` compares runs."""
        return pd.DataFrame([flattened(self.summary)])

    @functools.cached_property
    def ues(self) -> pd.DataFrame:
        """A row for each UE, in the order of the scenario."""
        return self._frame("ues")

    @functools.cached_property
    def cells(self) -> pd.DataFrame:
        return self._frame("cells")

    @functools.cached_property
    def slices(self) -> pd.DataFrame:
        return self._frame("slices")

    @functools.cached_property
    def flows(self) -> pd.DataFrame:
        """A row for each direction of each logical channel that has traffic."""
        return pd.DataFrame(
            {"rnti": ue["rnti"], "group": ue["group"], "direction": direction, **flattened(flow)}
            for ue in self.summary["ues"]
            for direction, member in (("downlink", "dl_flows"), ("uplink", "ul_flows"))
            for flow in ue[member]
        )

    @functools.cached_property
    def grants(self) -> pd.DataFrame:
        """A row for each occasion and codeword, with the columns of `dump --grants`."""
        if not self._grants:
            raise ValueError("this run has kept no grants; run it with grants=True")
        return _grant_frame(self._grants)

    def _frame(self, member: str) -> pd.DataFrame:
        return pd.DataFrame([flattened(row) for row in self.summary[member]])

    def __str__(self) -> str:
        return self._text

    def __repr__(self) -> str:
        shown = ("policy", "slots", "dl_mbps", "ul_mbps", "violations")
        return f"Result({', '.join(f'{name}={self.summary[name]!r}' for name in shown)})"


def trace_file(
    trace: _checks.FilePath | None, scenario: ScenarioSource, loaded: Scenario
) -> bytes | None:
    if trace is None:
        return None
    inputs: list[_checks.FilePath] = [*log_files(loaded)]
    if isinstance(scenario, str | os.PathLike):
        inputs.append(scenario)
    return os.fsencode(_checks.output_file("trace", trace, inputs))


def simulate(
    scenario: ScenarioSource,
    policy: str | _policy.Policy | None = None,
    *,
    slots: int | None = None,
    seed: int | None = None,
    trace: _checks.FilePath | None = None,
    grants: bool = True,
    progress: Callable[[int, int], object] | None = None,
) -> Result:
    """Runs a scenario in closed loop, while the UE model judges every decision.

    Args:
        scenario: A scenario file, a dict of its fields, or a Scenario.
        policy: A function from Candidates to priorities, or the name of a built-in policy. This,
            `slots` and `seed` are the scenario's by default.
        trace: A file in which to record the run, for `report`.
        grants: Whether to keep `Result.grants`, which takes about 130 bytes for each.
        progress: Called now and then with the slots done and the slots in all.

    Whatever the policy raises ends the run, and is raised here.
    """
    if not (policy is None or isinstance(policy, str) or callable(policy)):
        raise TypeError(f"policy is {_checks.shown(policy)}; allowed: a function or a name")
    if isinstance(policy, str):
        _native.check_policy(policy)
    function = functools.partial(_policy.ask, policy) if callable(policy) else None
    loaded = Scenario(scenario)
    run = _native.Run(
        loaded._message,
        _checks.optional_integer("slots", slots, 1, _checks.MOST_SLOTS),
        _checks.optional_integer("seed", seed, 0, _checks.LARGEST_SEED),
        built_in=policy if isinstance(policy, str) else None,
        function_name=_policy.name_of(policy) if function else None,
        trace=trace_file(trace, scenario, loaded),
        grants=bool(grants),
    )
    more = True
    while more:
        more = run.advance(SLOTS_AT_A_TIME, function) and run.slots_done < run.slots
        if progress is not None:
            progress(run.slots_done, run.slots)
    return Result(run)
