"""The commands `report` and `sweep`."""

import argparse
import json
import re
import signal
import sys
import traceback
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NoReturn

import nrsched
from nrsched._sweep import USUAL_METRICS


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"nrsched: {message}; see '{self.prog} --help'\n")


def _slot_range(text: str) -> range:
    found = re.fullmatch(r"(\d{1,15}):(\d{1,15})", text)
    if not found or int(found[1]) >= int(found[2]):
        raise argparse.ArgumentTypeError(f"it is {text!r}; allowed: FIRST:END, such as 5000:6000")
    return range(int(found[1]), int(found[2]))


def _seeds(text: str) -> int | Sequence[int]:
    if re.fullmatch(r"\d+", text):
        return int(text)
    if found := re.fullmatch(r"(\d+)-(\d+)", text):
        return range(int(found[1]), int(found[2]) + 1)
    if re.fullmatch(r"(\d+,)+\d*", text):
        return [int(seed) for seed in text.split(",") if seed]
    raise argparse.ArgumentTypeError(f"it is {text!r}; allowed: N, FIRST-LAST or A,B,C")


def _value(text: str) -> Any:
    try:
        return json.loads(text)
    except ValueError:
        # As people write numbers, and JSON does not: .5, 5., +5.
        return float(text) if re.fullmatch(r"[+-]?(\d+\.?\d*|\.\d+)", text) else text


def _parameter(text: str) -> tuple[str, list[Any]]:
    name, _, values = (part.strip() for part in text.partition("="))
    listed = _value(f"[{values}]")
    if isinstance(listed, str) and not re.search(r'[\[\]{}"]', values):
        listed = [_value(value.strip()) for value in values.split(",")]
    if not name or not listed or isinstance(listed, str) or "" in listed:
        raise argparse.ArgumentTypeError(
            f"it is {text!r}; allowed: NAME=A,B,C with words, or with values in JSON"
        )
    return name, listed


def _parsers() -> dict[str, _Parser]:
    report = _Parser(
        "nrsched report",
        description="Write one self-contained HTML page from one trace, or several side by side.",
        allow_abbrev=False,
    )
    add = report.add_argument
    add("traces", nargs="+", metavar="TRACE")
    add("-o", "--output", required=True, metavar="FILE", help="the page")
    add("--name", action="append", help="once for each trace (default: the file's name)")
    add("--title", help="of the page (default: the names)")
    add("--grid_slots", type=_slot_range, metavar="FIRST:END", help="the slots of the grid")

    sweep = _Parser(
        "nrsched sweep",
        description="Run policies x parameters x seeds on Dask, and write one tidy table. With -o, "
        "the same command resumes after an interruption.",
        allow_abbrev=False,
    )
    add = sweep.add_argument
    add("scenarios", nargs="+", metavar="SCENARIO")
    add("-o", "--output", metavar="FILE", help="the table, as CSV (default: standard output)")
    add(
        "--policy",
        action="append",
        metavar="A,B",
        help="built-in ones, or FILE.py:NAME; each may follow LABEL= (default: proportional_fair)",
    )
    add(
        "--set",
        action="append",
        type=_parameter,
        default=[],
        metavar="NAME=A,B",
        help="the values of a field such as 'ue_groups[0].count', or of policy.ARGUMENT",
    )
    add(
        "--seeds", type=_seeds, default=5, metavar="N", help="1 to N, or 11-20, or 3,7 (default: 5)"
    )
    add("--slots", type=int, metavar="N", help="of each run (default: the scenario's)")
    add("--metric", action="append", metavar="A,B", help="figures of `simulate --json`")
    add("--confidence", type=float, default=0.95, metavar="P", help="(default: 0.95)")
    add("--per_seed", action="store_true", help="a row for each seed, in place of intervals")
    add("--scheduler", metavar="ADDRESS", help="of a Dask cluster (default: a local one)")
    add("--workers", type=int, metavar="N", help="local processes, or 0 (default: one a core)")
    return {"report": report, "sweep": sweep}


def _report(arguments: argparse.Namespace) -> None:
    traces, names = arguments.traces, arguments.name
    if names is not None:
        if not len(set(names)) == len(names) == len(traces):
            raise ValueError(f"--name gives {names}; allowed: {len(traces)} that differ")
        traces = dict(zip(names, traces, strict=True))
    nrsched.report(traces, arguments.output, title=arguments.title, grid_slots=arguments.grid_slots)


def _split(flags: list[str] | None) -> list[str]:
    return [word.strip() for flag in flags or [] for word in flag.split(",")]


def _once_each(flag: str, pairs: list[tuple[str, Any]], remedy: str = "") -> dict[str, Any]:
    names = [name for name, _ in pairs]
    for name in names:
        if names.count(name) > 1:
            raise ValueError(f"{flag} has {name!r} twice; allowed: each once{remedy}")
    return dict(pairs)


def _sweep(arguments: argparse.Namespace) -> None:
    policies = []
    for word in _split(arguments.policy) or ["proportional_fair"]:
        label, _, policy = word.rpartition("=")
        policies.append((label or policy.rpartition(":")[2], policy))
        if ":" in policy:
            # As for a script, so that it finds the modules beside it. Local workers inherit this.
            sys.path.append(str(Path(policy.rpartition(":")[0]).resolve().parent))
    table = nrsched.sweep(
        arguments.scenarios,
        _once_each("--policy", policies, ", or LABEL= before it"),
        _once_each("--set", arguments.set),
        seeds=arguments.seeds,
        slots=arguments.slots,
        metrics=_split(arguments.metric) or USUAL_METRICS,
        confidence=arguments.confidence,
        per_seed=arguments.per_seed,
        output=arguments.output,
        scheduler=arguments.scheduler,
        workers=arguments.workers,
    )
    if arguments.output is None:
        signal.signal(signal.SIGPIPE, signal.SIG_DFL)
        table.to_csv(sys.stdout, index=False)


def _explain(error: Exception, policies: list[str]) -> None:
    """With the lines of the user's policy that it has passed through."""
    files = {word.rpartition("=")[2].rpartition(":")[0] for word in policies}
    frames = [
        frame for frame in traceback.extract_tb(error.__traceback__) if frame.filename in files
    ]
    sys.stderr.writelines(traceback.format_list(frames))
    text = str(error)
    if isinstance(error, OSError) and error.filename is not None:
        text = f"{error.filename}: {error.strerror}"
    if frames or not isinstance(error, ValueError | TypeError | OSError | RuntimeError):
        text = f"{type(error).__name__}: {text}"
    print(f"nrsched: {text}", *getattr(error, "__notes__", []), sep="\n", file=sys.stderr)


def main(words: Sequence[str]) -> int:
    parsers = _parsers()
    if not words or words[0] not in parsers:
        asked = bool(words) and words[0] in ("-h", "--help", "help")
        usage = "Usage: python -m nrsched report|sweep [--help] ..."
        print(usage, file=sys.stdout if asked else sys.stderr)
        return 0 if asked else 2
    arguments = parsers[words[0]].parse_intermixed_args(words[1:])
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    notices: list[str] = []

    def notify(message: Warning | str, *_: object, **__: object) -> None:
        notices.append(str(message))
        print(f"nrsched: {message}", file=sys.stderr)

    warnings.showwarning = notify
    warnings.filterwarnings("always", ".* runs had violations")
    try:
        {"report": _report, "sweep": _sweep}[words[0]](arguments)
    except KeyboardInterrupt:
        resumable = words[0] == "sweep" and arguments.output
        print(
            f"nrsched: interrupted{'; the same command resumes' * bool(resumable)}", file=sys.stderr
        )
        return 130
    except Exception as error:
        _explain(error, _split(getattr(arguments, "policy", None)))
        return 2
    return int(any(" runs had violations" in notice for notice in notices))


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
