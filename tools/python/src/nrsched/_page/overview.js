// The tables: one row for each run and direction, and one for each UE.

const SOURCES = {
  replay: "has no measurements, so its bytes, BLER and waits are the scheduler's counts in a " +
      "replay. The bytes are those acknowledged, with MAC headers and padding.",
  grants: "has no measurements and cannot be replayed, so its bytes are those granted, its BLER " +
      "is the share of blocks that were sent again, and its waits are unknown.",
};

function figure(value, digits = 2, unit = "") {
  if (value === null || value === undefined) return "–";
  const options = {minimumFractionDigits: digits, maximumFractionDigits: digits};
  return value.toLocaleString("en-US", options) + unit;
}
const percent = (share) => figure(share === null ? null : 100 * share, 1, "%");

// The first `names` columns hold text.
function tableOf(headings, names, rows) {
  const row = (tag, cells) => element(
      "tr", "", ...cells.map((cell, i) => element(tag, i < names ? "name" : "", ...[cell].flat())));
  const body = element("tbody");
  for (const cells of rows) body.append(row("td", cells));
  const head = element("thead", "", row("th", headings));
  return element("div", "scroll", element("table", "", head, body));
}

function summaryRow(run, direction) {
  const ues = uesOf(run, direction);
  if (ues.length === 0) return [];
  const total = (column) => sum(ues.map((ue) => ue[column]));
  const rates = sortedRates(run, direction);
  const delays = cumulative(run.rows.packet_delays, direction);
  const delay = (share) => figure(delays.find((point) => point.share >= share)?.ms, 1);
  return [[
    DIRECTIONS[direction], [swatch(run.colour), run.name], run.policy || "–",
    figure(run.measured_ms / 1000), figure(ues.length, 0), figure(total("mbps")),
    figure(Math.exp(sum(rates.map(Math.log)) / rates.length)), figure(rates[0]),
    figure(ratio(sum(rates) ** 2, rates.length * sum(rates.map((rate) => rate ** 2))), 3),
    percent(ratio(total("failures"), total("blocks"))), delay(0.5), delay(0.99),
  ]];
}

function showSummary(runs) {
  const headings = [
    "", "Trace", "Policy", "Seconds", "UEs", "Mbit/s", "Geometric mean UE", "Slowest UE",
    "Jain's index", "BLER", "Median delay, ms", "99% delay, ms",
  ];
  const rows = [0, 1].flatMap((direction) => runs.flatMap((run) => summaryRow(run, direction)));
  byId("summary").append(tableOf(headings, 3, rows));
  const notes = runs.flatMap((run) => [
    run.notice && `${run.name} is cut off, and was read to its last whole record.`,
    SOURCES[run.source] && `${run.name} ${SOURCES[run.source]}`,
  ]);
  if (runs.some((run) => run.warm_up_ms > 0)) {
    notes.push("Totals, rates by UE and packet delays leave out the warm-up.");
  }
  byId("summary").append(...notes.filter(Boolean).map((note) => element("p", "note", note)));
}

function ueTable(run) {
  const headings = ["RNTI", "Group", "", "Mbit/s", "Blocks", "BLER",
                    ...Object.values(WAITS).map((reason) => reason.label)];
  const ues = [0, 1].flatMap((direction) => uesOf(run, direction)).sort((a, b) => a.ue - b.ue);
  return tableOf(headings, 3, ues.map((ue) => [
    [swatch(ueColour(ue.rnti)), String(ue.rnti)], run.ue_groups[ue.ue], DIRECTIONS[ue.direction],
    figure(ue.mbps, 3), figure(ue.blocks, 0), percent(ratio(ue.failures, ue.blocks)),
    ...Object.keys(WAITS).map((reason) => figure(run.source === "grants" ? null : ue[reason], 0)),
  ]));
}

// A table is made when it is first opened, as it may have thousands of rows.
function showUes(runs) {
  for (const run of runs) {
    const details = element("details", "", element("summary", "", swatch(run.colour), run.name));
    details.addEventListener("toggle", () => details.append(ueTable(run)), {once: true});
    details.open = runs.length === 1 && run.rows.ues.length <= 128;
    byId("ues").append(details);
  }
}
