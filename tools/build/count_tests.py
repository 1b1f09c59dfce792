"""Counts the test cases of one `bazel test`, and names those that failed or were skipped.

Usage: count_tests.py FILE [REPORT...], where Bazel wrote FILE for --build_event_json_file, and
pytest each REPORT. Bazel counts whole programs and hides skipped cases. The exit status is 1 if a
case failed or none passed.
"""

import json
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any, Literal, NamedTuple
from urllib.parse import unquote, urlparse
from xml.etree import ElementTree


class Case(NamedTuple):
    outcome: Literal["passed", "failed", "skipped"]
    name: str
    reason: str = ""


def read_report(label: str, report: Path) -> Iterator[Case]:
    """The cases in a JUnit XML file."""
    for case in ElementTree.parse(report).iter("testcase"):
        name = f"{label} " + ".".join(filter(None, [case.get("classname"), case.get("name")]))
        skipped = case.find("skipped")
        if case.find("failure") is not None or case.find("error") is not None:
            yield Case("failed", name)
        elif skipped is not None:
            # GoogleTest puts the file and line before the reason.
            yield Case("skipped", name, skipped.get("message", "").strip().rpartition("\n")[2])
        elif case.get("status") == "notrun":
            yield Case("skipped", name, "disabled")
        else:
            yield Case("passed", name)


def read_run(label: str, result: dict[str, Any]) -> list[Case]:
    """The cases of one run of a program. One that fails without naming a case counts as one."""
    cases: list[Case] = []
    for output in result.get("testActionOutput", []):
        if output["name"] == "test.xml":
            try:
                cases += read_report(label, Path(unquote(urlparse(output["uri"]).path)))
            except (OSError, ElementTree.ParseError) as error:
                cases.append(Case("failed", label, f"unreadable report: {error}"))
    if result["status"] != "PASSED" and all(case.outcome != "failed" for case in cases):
        cases.append(Case("failed", label, result["status"]))
    return cases


def read_events(events: Path) -> list[Case]:
    """All cases. A target that did not build counts as a failed one, as does any other failure."""
    cases: list[Case] = []
    ending = "UNFINISHED"
    for line in events.read_text(encoding="utf-8").splitlines():
        event = json.loads(line)
        if "testResult" in event:
            cases += read_run(event["id"]["testResult"]["label"], event["testResult"])
        elif "targetCompleted" in event["id"] and not event.get("completed", {}).get("success"):
            cases.append(Case("failed", event["id"]["targetCompleted"]["label"], "did not build"))
        elif "finished" in event:
            ending = event["finished"]["exitCode"]["name"]
    if ending != "SUCCESS" and all(case.outcome != "failed" for case in cases):
        cases.append(Case("failed", "bazel test", ending))
    return cases


def main(events: Path, *reports: Path) -> int:
    cases = read_events(events)
    for report in reports:
        cases += read_report("pytest", report) if report.exists() else [Case("failed", "pytest")]
    counts = {"passed": 0, "failed": 0, "skipped": 0}
    for case in sorted(cases, key=lambda case: (case.outcome == "failed", case.name)):
        counts[case.outcome] += 1
        if case.outcome != "passed":
            reason = f" ({case.reason})" if case.reason else ""
            print(f"{case.outcome.upper()} {case.name}{reason}")
    skipped = f", {counts['skipped']} skipped" if counts["skipped"] else ""
    print(f"{counts['passed']} passed, {counts['failed']} failed{skipped}")
    return 0 if counts["passed"] and not counts["failed"] else 1


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    sys.exit(main(*map(Path, sys.argv[1:])))
