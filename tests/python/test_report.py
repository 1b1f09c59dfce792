"""The report, as headless Chromium draws it."""

import base64
import json
import os
import re
import time
import zlib

import numpy as np
import pytest
from support import COMMAND, EXAMPLES, PROGRAM, ROOT, go_to, point_at, run, small_cell, traced

import nrsched


def digest_of(trace):
    """The data that a page of the trace has."""
    nrsched.report(trace, trace.with_suffix(".html"))
    packed = re.search(r'id="runs"[^>]*>([^<]*)', trace.with_suffix(".html").read_text())[1]
    return json.loads(zlib.decompress(base64.b64decode(packed)))[0]


def chart(page, title):
    figure = page.locator("figure", has=page.get_by_text(title, exact=True))
    return figure.locator(".chart").evaluate("n => n.data.map(({name, x, y}) => ({name, x, y}))")


def test_the_charts_of_two_traces_have_the_simulators_figures(show, tmp_path):
    policies = ("qos", "proportional_fair")
    runs = [traced(tmp_path, EXAMPLES / "qos.txtpb", p, p, slots=1100) for p in policies]
    page = show([trace for trace, _ in runs])
    assert page.locator(".chart:has(svg)").count() == page.locator(".chart").count() == 35
    rows = [row.split("\t") for row in page.locator("#summary tbody tr").all_inner_texts()]
    for i, (_, result) in enumerate(runs):
        for row, way, name in ((rows[i], "dl", "Downlink"), (rows[2 + i], "ul", "Uplink")):
            figures = {key[3:]: v for key, v in result.summary.items() if key.startswith(way)}
            assert row[:3] == [name, policies[i], policies[i]]
            assert row[5] == f"{figures['mbps']:.2f}"
            assert row[8:10] == [f"{figures['fairness']:.3f}", f"{figures['bler']:.1%}"]
            rates = chart(page, f"{name}: distribution over the UEs")[i]["x"][1:]
            assert rates == pytest.approx(sorted(result.ues[f"{way}_mbps"]))
            assert np.mean(chart(page, f"{name}: over time")[i]["y"][5:]) == pytest.approx(
                figures["mbps"]
            )
            delays = chart(page, f"{name}: packets, from arrival to delivery")[i]
            assert delays["x"][-1] == pytest.approx(figures["max_delay_ms"])
            waits = {bar["name"]: bar["x"][i] for bar in chart(page, f"{name}: in all")}
            assert waits["No PDCCH"] == figures["waits"]["pdcch"]
            assert sum(waits.values()) == sum(figures["waits"].values())

    new = runs[0][1].grants.query("channel == 'PDSCH' and new_tx == 1")
    for title, column in (("MCS of new blocks", "mcs"), ("rank", "layers")):
        expected = new.groupby(new.slot // 20)[column].mean()
        assert chart(page, f"Downlink: {title}")[0]["y"] == pytest.approx(list(expected))
    page.select_option("#ue", "17923")
    own = new[new.rnti == 17923]
    page.get_by_text("Uplink: BLER of first transmissions (UE 17923)").wait_for()
    assert chart(page, "Downlink: MCS of new blocks (UE 17923)")[0]["y"] == pytest.approx(
        list(own.groupby(own.slot // 20).mcs.mean())
    )


def test_names_stay_text(show, tmp_path):
    names = [
        "</script><script>alert(1)</script>",
        "<a href='x'><b>&amp; %{x} $title</b></a>",
        "<!--<img src=x onerror=alert(1)> é😀",
    ]

    def policy(ues):
        return ues.slots_since_grant

    policy.__name__ = names[2]
    trace, _ = traced(tmp_path, small_cell(100, name=names[2]), policy)
    page = show({names[0]: trace, names[1]: trace}, title=names[0] + names[2])
    assert page.title() == page.inner_text("h1") == names[0] + names[2]
    assert page.locator("#summary td").all_inner_texts()[1:3] == [names[0], names[2]]
    assert page.locator("#throughput .legendtext").all_text_contents()[:2] == names[:2]
    assert page.locator("#waits .ytick text").all_text_contents()[:2] == names[:2]
    assert names[2] in point_at(page, 50.5, 10)
    page.locator("#ues summary").first.click()
    assert page.locator("#ues td").nth(1).inner_text() == names[2]
    assert page.locator("main a, main img, main b, main script").count() == 0


def without_measurements(trace):
    """As a recorder writes it. The field is a record's last, and its tag is 0x5a."""

    def varint(at):
        size = next(i for i in range(10) if data[at + i] < 128) + 1
        return sum((data[at + i] & 127) << 7 * i for i in range(size)), at + size

    def framed(record):
        n = len(record)
        return bytes([n & 127 | 128, n >> 7 & 127 | 128, n >> 14]) + record

    data, at, records = trace.read_bytes(), 0, []
    while at < len(data):
        length, start = varint(at)
        inner, content = varint(start + 1)
        records.append(framed(data[start : content + inner]))
        at = start + length
    trace.write_bytes(b"".join(records))
    return trace


def test_a_recording_is_replayed_for_its_waits_or_else_goes_by_its_grants(show, tmp_path):
    recorded, result = traced(tmp_path, small_cell(450), name="recorded")
    foreign, own = traced(tmp_path, small_cell(450), lambda u: u.slots_since_grant, "foreign")
    replayed = digest_of(without_measurements(recorded))
    ues = replayed["tables"]["ues"]
    assert (replayed["source"], replayed["measured_ms"]) == ("replay", 450)
    assert ues["prbs"][::2] == list(result.ues.dl_waits_prbs)
    assert ues["harq"][1::2] == list(result.ues.ul_waits_harq)
    assert sum(ues["bytes"][::2]) == pytest.approx(result.summary["dl_delivered_bytes"], rel=0.03)

    granted = digest_of(without_measurements(foreign))
    new = own.grants.query("channel == 'PDSCH' and new_tx == 1")
    ues = granted["tables"]["ues"]
    assert granted["source"] == "grants"
    assert ues["bytes"][::2] == list(new.groupby("rnti").tbs_bits.sum() / 8)
    assert sum(ues["failures"][::2]) / len(new) == pytest.approx(own.summary["dl_bler"], abs=0.02)

    page = show([recorded, foreign, ROOT / "tests/tools/cli/data/version_1.trace"])
    notes = page.inner_text("#summary")
    assert (
        "recorded has no measurements, so" in notes and "foreign has no measurements and" in notes
    )


def test_gaps_repetitions_and_cces_are_those_of_the_dumped_trace(tmp_path):
    trace, result = traced(tmp_path, EXAMPLES / "coverage.txtpb", slots=600)
    digest = digest_of(trace)
    tables, slot_ms = digest["tables"], digest["duration_ms"] / 600

    def uplink(table, column):
        rows = tables[table]
        rntis = rows.get("rnti", [0] * len(rows[column]))
        return np.array(rows[column])[(np.array(rows["direction"]) == 1) & (np.array(rntis) == 0)]

    new = result.grants.query("channel == 'PUSCH' and new_tx == 1 and occasion == 0")
    new = new[new.rnti_type == "C"]
    assert uplink("blocks", "occasions").sum() == new.n_occasions.sum() > len(new)
    gaps = new.groupby("rnti").slot.diff().dropna() * slot_ms
    assert uplink("grant_gaps", "count").sum() == (gaps > 0).sum()
    assert uplink("grant_gaps", "ms") @ uplink("grant_gaps", "count") == pytest.approx(
        gaps.sum(), rel=0.01
    )
    assert uplink("harq_delays", "count").sum() == len(new)
    levels = re.findall(r'"aggregation_level":(\d+),"cce', run(PROGRAM, "dump", trace).stdout)
    control = tables["control"]
    assert sum(control["downlink"] + control["uplink"] + control["common"]) == sum(map(int, levels))
    assert sum(tables["levels"]["dcis"]) == len(levels) > 0


def test_100000_slots_give_a_small_page_that_opens_soon(show, blank_page, tmp_path):
    # The full-size case takes minutes to simulate: NRSCHED_LONG_SCENARIO=examples/n78_100mhz.txtpb.
    scenario = os.environ.get("NRSCHED_LONG_SCENARIO") or small_cell(count=2, fading=None)
    trace, result = traced(tmp_path, scenario, slots=100_000, grants=False)
    nrsched.report(trace, tmp_path / "page.html")
    trace.unlink()
    size = (tmp_path / "page.html").stat().st_size
    meter = blank_page.context.new_cdp_session(blank_page)
    meter.send("Performance.enable", {"timeDomain": "threadTicks"})
    start = time.monotonic()
    page = show(None)
    seconds = time.monotonic() - start
    metrics = {one["name"]: one["value"] for one in meter.send("Performance.getMetrics")["metrics"]}
    print(
        f"{size:,} bytes, drawn in {seconds:.1f} s, {metrics['TaskDuration']:.1f} s of its thread"
    )
    assert size < 20_000_000
    assert 0 < metrics["TaskDuration"] < 5
    # Where other work shares the cores, the page gets only its part of them.
    assert seconds < 5 * max(1, os.getloadavg()[0])
    assert f"{result.summary['dl_mbps']:.2f}" in page.inner_text("#summary")
    go_to(page, 99_980)
    assert "Slot 99991" in point_at(page, 99_991.6, 26)


def test_the_command_reads_a_cut_trace_and_refuses_bad_input(tmp_path):
    trace, _ = traced(tmp_path, small_cell(150))
    whole = trace.read_bytes()
    (tmp_path / "cut").write_bytes(whole[:-9])
    (tmp_path / "text").write_text("slots: 5\n" * 50)
    done = run(*COMMAND, "report", "cut", "-o", "page.html", "--name=x", cwd=tmp_path)
    assert "cut" in done.stderr and done.stderr.startswith("nrsched: ")
    page = (tmp_path / "page.html").read_bytes()
    for words, message in (
        (["text"], "text: record 1"),
        (["absent"], "absent: No such file"),
        (["cut"] * 9, "9 traces; allowed: 1 to 8"),
        (["run.trace", "--grid_slots=5000:6000"], "allowed: 0 to 149"),
        (["cut", "--name=a", "--name=b"], "--name gives"),
        (["run.trace", "-o", "run.trace"], "would overwrite"),
    ):
        done = run(*COMMAND, "report", "-o", "page.html", *words, status=2, cwd=tmp_path)
        assert message in done.stderr and done.stderr.count("\n") == 1
    assert (tmp_path / "page.html").read_bytes() == page and trace.read_bytes() == whole


def test_damaged_traces_are_reported_or_refused(tmp_path):
    trace, _ = traced(tmp_path, small_cell(120, count=2))
    whole, random, refused = (
        np.frombuffer(trace.read_bytes(), np.uint8),
        np.random.default_rng(1),
        0,
    )
    for _ in range(300):
        damaged = whole.copy()
        damaged[random.integers(len(whole))] = random.integers(256)
        trace.write_bytes(damaged.tobytes())
        try:
            digest = nrsched._native.digest_trace(bytes(trace), lambda *chunk: None)
            json.dumps(digest, allow_nan=False)
        except ValueError as error:
            assert str(error).startswith(str(trace))
            refused += 1
    assert 0 < refused < 300
