"""The report's resource grid, as headless Chromium draws it."""

import json
import re

import numpy as np
import pytest
from support import EXAMPLES, go_to, point_at, small_cell, traced

import nrsched
from nrsched import _report

# Every PDSCH and PUSCH of the first trace, as the page unpacks them.
GRANTS = """async () => {
  const [run] = await readRuns();
  const grants = [];
  for (const [i, {cell_id: cell}] of run.rows.cells.entries()) {
    for (const item of await itemsIn(run, i, 0, Infinity)) {
      if (/^P.SCH$/.test(item.channel)) grants.push({...item, cell});
    }
  }
  return JSON.stringify(grants);
}"""
# The cell, slot and CCE of the first cell's DCIs for C-RNTIs.
DCIS = """async () => JSON.stringify((await itemsIn((await readRuns())[0], 0, 0, Infinity))
    .filter((item) => item.channel === "PDCCH" && item.rnti_type === 0)
    .map(({dci}) => [dci.cell, dci.slot, dci.cce]))"""


def test_pointing_at_a_grant_shows_its_dci(show, tmp_path):
    trace, result = traced(tmp_path, EXAMPLES / "n78_100mhz.txtpb", slots=120)
    page = show(trace)
    go_to(page, 100)
    grants = result.grants.query("100 <= slot < 120 and n_prb >= 10 and n_symbols >= 8")
    for _, some in grants.groupby("channel"):
        for grant in some.sample(3, random_state=1).itertuples():
            first, last = map(int, grant.prbs.split()[0].split("-"))
            symbol = grant.start_symbol + grant.n_symbols / 2
            tip = point_at(page, grant.slot + symbol / 14, (first + last + 1) / 2)
            assert f"{grant.channel} of UE {grant.rnti}" in tip
            assert f"PRBs {grant.prbs}" in tip and f"{grant.tbs_bits} bits" in tip
            assert f"DCI format {int(grant.channel == 'PDSCH')}_1" in tip
            assert f"modulation_and_coding_scheme: {grant.mcs}\n" in tip
            assert f"harq_process_number: {grant.harq_id}\n" in tip

    colours = "node => new Set(node.data[0].marker.color).size"
    ues = result.grants.query("100 <= slot < 120 and channel == 'PDSCH'").rnti.nunique()
    assert page.locator(".carrier").first.evaluate(colours) == ues
    page.select_option("#colour", "channel")
    page.wait_for_selector("#grid[data-shown$=channel]")
    assert page.locator(".carrier").first.evaluate(colours) == 1
    page.click("#earlier")
    page.wait_for_selector("#grid[data-shown*=':80:']")


def check_dci(item, standing):
    dci = item["dci"]
    msg3 = item["channel"] == "PUSCH" and item["rnti_type"] == 1 and item["new_data"]
    if dci is None and item["tbs_bytes"] == 0:
        return  # Semi-persistent CSI.
    assert (dci is None) == bool(item["configured"] or msg3), item
    if dci is None:
        return
    assert dci["name"].startswith("format_0") == (item["channel"] == "PUSCH")
    fields = dci["fields"].items()
    assert item["mcs"] in [value for name, value in fields if name.endswith("coding_scheme")]
    processes = [value for name, value in fields if name.endswith("harq_process_number")]
    if item["rnti"] in standing:
        return  # A DCI that activates does not name the process.
    if item["rnti_type"] > 1:
        assert dci["slot"] == item["slot"] or item["occasion"] > 0
        return
    # A DCI of several blocks names the first one's process.
    assert any((item["harq_id"] - first) % 16 < 8 for first in processes)


# Between them: repetition, hopping, two codewords, two TRPs, carriers, groups, access and SPS.
GRID_EXAMPLES = "carriers coverage csi_feedback eight_ports fr2_2 multicast two_trps_capacity"
GRID_EXAMPLES += " ue_life voice"


def test_the_grid_has_every_grant_with_its_dci(show, tmp_path):
    page = None
    for example in GRID_EXAMPLES.split():
        slots = 1100 if example == "voice" else 300
        trace, result = traced(tmp_path, EXAMPLES / f"{example}.txtpb", slots=slots)
        nrsched.report(trace, tmp_path / "page.html")
        if page is None:
            page = show(None)
        # The page's own scripts read the data of each; drawing them all would take long.
        for name in ("runs", "chunks"):
            text = re.search(f'id="{name}"[^>]*>([^<]*)', (tmp_path / "page.html").read_text())[1]
            page.evaluate("([id, text]) => { byId(id).textContent = text; }", [name, text])
        items = json.loads(page.evaluate(GRANTS))

        place = ["cell", "slot", "channel", "rnti", "start_symbol", "n_symbols", "prbs"]
        sizes = result.grants.groupby([*place, "harq_id"], dropna=False).tbs_bits.sum()
        shown = [
            (
                *(item[key] for key in ("cell", "slot", "channel", "rnti", "symbol", "symbols")),
                " ".join(f"{low}-{high - 1}" for low, high in item["prbs"]),
                8 * item["tbs_bytes"],
            )
            for item in items
        ]
        assert shown and sorted(shown) == sorted((*k[:-1], v) for k, v in sizes.items()), example
        standing = {item["rnti"] for item in items if item["configured"]}
        for item in items:
            check_dci(item, standing)
        # A few DCIs activate or release; all others must have found their grants.
        sent = json.loads(page.evaluate(DCIS))
        used = {(i["dci"]["cell"], i["dci"]["slot"], i["dci"]["cce"]) for i in items if i["dci"]}
        due = {tuple(place) for place in sent if place[1] < slots - 100}
        assert len(due - used) <= 0.02 * len(due), (example, due - used)


def test_grants_that_share_resources_can_each_be_pointed_at(show, tmp_path):
    trace, result = traced(tmp_path, EXAMPLES / "massive_mimo.txtpb", slots=100)
    groups = result.grants.query("channel == 'PDSCH' and n_prb > 20").groupby(["slot", "prbs"])
    (slot, prbs), group = max(groups, key=lambda pair: pair[1].rnti.nunique())
    rntis, first = set(group.rnti), group.iloc[0]
    assert len(rntis) > 1
    page = show(trace)
    page.select_option("#span", "2")
    go_to(page, slot)
    symbols = first.start_symbol + first.n_symbols * (np.arange(len(rntis)) + 0.5) / len(rntis)
    tips = [point_at(page, slot + symbol / 14, int(prbs.split("-")[0]) + 5) for symbol in symbols]
    assert {int(re.search(r"UE (\d+)", tip)[1]) for tip in tips} == rntis
    assert all("Shares its resources with" in tip for tip in tips)


def test_a_grid_that_does_not_fit_is_thinned_or_chosen(show, tmp_path, monkeypatch):
    trace, _ = traced(tmp_path, small_cell(5000, count=2, fading=None), grants=False)
    nrsched.report(trace, tmp_path / "page.html")
    limit = (tmp_path / "page.html").stat().st_size - 1000
    monkeypatch.setattr(_report, "PAGE_BYTES", limit)
    with pytest.warns(UserWarning, match="evenly spaced stretches"):
        page = show(trace)
    assert (tmp_path / "page.html").stat().st_size <= limit
    assert "4000 of the cell's 5000 slots" in page.inner_text("#grid")
    go_to(page, 2980)
    page.click("#later")
    page.wait_for_selector("#grid[data-shown*=':4000:']")
    page = show(trace, grid_slots=range(3100, 3200))
    assert page.input_value("#slot") == "3000"
