"""Scenarios, which the simulator's own code reads and checks."""

import json
import os
import re
from collections.abc import Mapping
from typing import Any, Self, TypeAlias

import numpy as np

from nrsched import _checks, _native

_STEP = re.compile(r"([A-Za-z_]\w*)(?:\[(\d{1,9}|\*)\])?", re.ASCII)


class Scenario:
    """A checked nrsched.v1.Scenario: cells, UEs, channels and traffic. It does not change.

    `source` is a scenario file, or the message's fields as nested dicts and lists. The paths of
    logs start at the file's folder, or else at the working directory.
    """

    def __init__(self, source: "ScenarioSource") -> None:
        self._message: bytes
        if isinstance(source, Scenario):
            self._message = source._message
        elif isinstance(source, Mapping):
            self._message = _from_fields({"format_version": 1, **source})
        elif isinstance(source, str | os.PathLike):
            self._message = _native.load_scenario(_checks.input_file(source))
        else:
            raise TypeError(
                f"scenario is {_checks.shown(source)}; allowed: a path, a dict or a Scenario"
            )

    @classmethod
    def parse(cls, text: str) -> Self:
        """From what a scenario file would hold."""
        scenario = cls.__new__(cls)
        scenario._message = _native.parse_scenario(text, os.getcwdb())
        return scenario

    def to_dict(self) -> dict[str, Any]:
        """Its fields in Protobuf's JSON mapping, with the names of the .proto files."""
        fields: dict[str, Any] = json.loads(_native.scenario_json(self._message))
        return fields

    def replace(self, changes: Mapping[str, object]) -> "Scenario":
        """A copy with other values at paths such as "ue_groups[0].count".

        `[*]` stands for every element, and the value None removes a field.
        """
        fields = self.to_dict()
        for path, value in changes.items():
            _assign(fields, path.split("."), value, path)
        return Scenario(fields)

    def __str__(self) -> str:
        """The text of a scenario file."""
        return _native.scenario_text(self._message)

    def __repr__(self) -> str:
        return f"Scenario({self.to_dict()!r})"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Scenario) and self._message == other._message

    def __hash__(self) -> int:
        return hash(self._message)


ScenarioSource: TypeAlias = Scenario | _checks.FilePath | Mapping[str, Any]


def _plain(value: object) -> object:
    if isinstance(value, np.generic | np.ndarray):
        return value.tolist()
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, Mapping):
        return dict(value)
    raise TypeError(f"a scenario cannot hold {_checks.shown(value)}; allowed: what JSON can")


def _from_fields(fields: Mapping[str, Any]) -> bytes:
    text = json.dumps(fields, default=_plain)
    try:
        return _native.parse_scenario(text, os.getcwdb())
    except ValueError as error:
        # The line and the column are those of a text that the user has never seen.
        raise ValueError(re.sub(r"^scenario(:\d+)*: ", "", str(error))) from None


def _assign(message: object, steps: list[str], value: object, path: str) -> None:
    step = _STEP.fullmatch(steps[0])
    if step is None:
        raise ValueError(f"the path is {path!r}; allowed: one such as ue_groups[0].snr.dl_db")
    name, index = step.groups()
    if not isinstance(message, dict):
        remedy = "needs an index, such as [0] or [*]" if isinstance(message, list) else "is a value"
        raise ValueError(f"the path is {path!r}, but what comes before {name} {remedy}")
    holder: Any = message
    keys: list[Any] = [name]
    if index is not None:
        holder = message.get(name)
        size = len(holder) if isinstance(holder, list) else 0
        keys = list(range(size)) if index == "*" else [int(index)]
        if not keys or keys[-1] >= size:
            raise ValueError(f"the path is {path!r}, but the scenario has {size} of {name}")
    for key in reversed(keys):
        if len(steps) > 1:
            _assign(holder[key] if index else holder.setdefault(key, {}), steps[1:], value, path)
        elif value is None and index:
            del holder[key]
        else:
            # JSON's null is an absent field. Later changes must not reach the caller's object.
            holder[key] = json.loads(json.dumps(value, default=_plain))


def log_files(scenario: Scenario) -> list[str]:
    return _native.log_files(scenario._message)
