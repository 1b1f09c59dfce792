"""What the tests share."""

import json
import os
import re
import runpy
import subprocess
import sys
from pathlib import Path

import pytest

import nrsched

ROOT = Path(__file__).resolve().parents[2]
EXAMPLES = ROOT / "examples"
POLICY_FILE = EXAMPLES / "custom_policy/policies.py"
POLICIES = runpy.run_path(str(POLICY_FILE))
PROGRAM = ROOT / "bazel-bin/tools/nrsched"
COMMAND = (sys.executable, "-m", "nrsched")

FULL = [{"full_buffer": {}}]


def small_cell(slots=200, **group):
    """Six UEs with full buffers in 10 MHz FDD, of which two share each slot."""
    ues = {"count": 6, "snr": {"dl_db": [24, 4]}, "downlink": FULL, "uplink": FULL}
    ues["fading"] = {"model": "FADING_MODEL_FLAT"}
    profile = {"bandwidth_mhz": 10, "scs_khz": 15, "pattern": "fdd"}
    profile["scheduling_options"] = dict.fromkeys(
        ("downlink", "uplink"), {"backlogged_ues_per_slot": 2}
    )
    return {
        "format_version": 1,
        "slots": slots,
        "cells": [{"profile": profile}],
        "ue_groups": [ues | group],
    }


def saved(scenario, path):
    path.write_text(json.dumps(scenario))
    return path


def run(*words, status=0, timeout=120, **options):
    done = subprocess.run(
        [str(word) for word in words], capture_output=True, text=True, timeout=timeout, **options
    )
    assert done.returncode == status, done.stdout[-3000:] + done.stderr[-3000:]
    return done


def shared_folder(name):
    if not os.environ.get("NRSCHED_SHARED_DIR"):
        pytest.skip("NRSCHED_SHARED_DIR is not set")
    return Path(os.environ["NRSCHED_SHARED_DIR"], name)


def python_blocks(page):
    return re.findall(r"```python\n(.*?)```", (ROOT / page).read_text(), re.DOTALL)


def traced(folder, scenario, policy=None, name="run", **options):
    trace = folder / f"{name}.trace"
    return trace, nrsched.simulate(scenario, policy, trace=trace, **options)


def go_to(page, slot):
    page.fill("#slot", str(slot))
    page.dispatch_event("#slot", "change")
    page.wait_for_selector(f"#grid[data-shown*=':{slot}:']")


def point_at(page, slot, prb, carrier=0):
    node = page.locator(".carrier").nth(carrier)
    node.scroll_into_view_if_needed()
    x, y = node.evaluate(
        """(node, [slot, prb]) => {
          const {xaxis, yaxis} = node._fullLayout, box = node.getBoundingClientRect();
          return [box.x + xaxis._offset + xaxis.l2p(slot), box.y + yaxis._offset + yaxis.l2p(prb)];
        }""",
        [slot, prb],
    )
    page.mouse.move(0, 0)
    page.wait_for_selector("#tip", state="hidden")
    page.mouse.move(x, y)
    return page.wait_for_selector("#tip").inner_text()
