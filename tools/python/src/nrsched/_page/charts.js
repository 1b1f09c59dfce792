// The charts. Each is a function that gives Plotly's traces and layout, for one direction.

const TIME_AXIS = {title: "Time, s", rangemode: "tozero"};
const LOG_AXIS = {type: "log", dtick: "D2", minorloglabels: "complete"};
const SHARE_AXIS = {tickformat: ".0%", range: [0, 1.02]};

const chosenUe = () => Number(byId("ue").value);
const seconds = (row) => (row.ms + row.bin_ms / 2) / 1000;
const seriesOf = (rows, direction, rnti) =>
  rows.filter((row) => row.direction === direction && (row.rnti ?? rnti) === rnti);

function lines(runs, pointsOf, shape = "linear") {
  return runs.map((run) => {
    const points = pointsOf(run);
    return {
      type: "scatter", mode: points.length > 3 ? "lines" : "lines+markers", cliponaxis: false,
      name: plain(shortened(run.name)), showlegend: runs.length > 1,
      x: points.map((point) => point[0]), y: points.map((point) => point[1]),
      line: {color: run.colour, width: 1.6, shape},
    };
  }).filter((trace) => trace.y.some((y) => y !== null));
}

function overTime(table, title, value, axis = {}) {
  return (runs, direction) => ({
    traces: lines(runs, (run) => seriesOf(run.rows[table], direction, chosenUe())
        .map((row) => [seconds(row), value(row)])),
    layout: {xaxis: TIME_AXIS, yaxis: {title, rangemode: "tozero", ...axis}, hovermode: "x"},
  });
}

// The chosen UE's outcomes in every bin, also in those in which nothing happened to it.
function outcomesOf(run, direction) {
  const own = new Map(seriesOf(run.rows.outcomes, direction, chosenUe()).map((row) => [row.ms, row]));
  if (own.size === 0 || uesOf(run, direction).length === 0) return [];
  return seriesOf(run.rows.outcomes, direction, 0).map((all) => ({all, own: own.get(all.ms)}));
}

function rateOverTime(runs, direction) {
  return {
    traces: lines(runs, (run) => outcomesOf(run, direction)
        .map(({all, own}) => [seconds(all), ratio(8e-3 * (own?.bytes ?? 0), all.span_ms)])),
    layout: {xaxis: TIME_AXIS, yaxis: {title: "Mbit/s", rangemode: "tozero"}, hovermode: "x"},
  };
}

const sortedRates = (run, direction) =>
  uesOf(run, direction).map((ue) => ue.mbps).sort((a, b) => a - b);

function rateDistribution(runs, direction) {
  const points = (run) => sortedRates(run, direction).flatMap((rate, i, rates) =>
    (i === 0 ? [[rate, 0], [rate, 1 / rates.length]] : [[rate, (i + 1) / rates.length]]));
  const traces = lines(runs, points, "hv");
  const range = [0, 1.03 * Math.max(...traces.map((trace) => trace.x.at(-1))) || 1];
  return {traces, layout: {xaxis: {title: "Mbit/s", range}, yaxis: {title: "UEs", ...SHARE_AXIS}}};
}

function delayDistribution(table, title) {
  return (runs, direction) => {
    const traces = lines(runs, (run) => cumulative(run.rows[table], direction).flatMap(
        ({ms, share}, i) => (i === 0 ? [[ms, 0], [ms, share]] : [[ms, share]])), "hv");
    const times = traces.flatMap((trace) => [trace.x[0], trace.x.at(-1)]);
    const [least, most] = [Math.min(...times), Math.max(...times) || 1];
    const scale = least > 0 && most > 30 * least ?
        {...LOG_AXIS, range: [least / 1.2, most * 1.2].map(Math.log10)} :
        {range: [-0.01 * most, 1.03 * most]};
    return {traces, layout: {xaxis: {title: "ms", ...scale}, yaxis: {title, ...SHARE_AXIS}}};
  };
}

function lorenzCurve(runs, direction) {
  const traces = lines(runs, (run) => {
    const rates = sortedRates(run, direction);
    const all = sum(rates);
    let seen = 0;
    if (all === 0) return [];
    return [[0, 0], ...rates.map((rate, i) => [(i + 1) / rates.length, (seen += rate) / all])];
  });
  const line = {color: "#9aa7b6", dash: "dot", width: 1};
  const equal = {type: "line", x0: 0, y0: 0, x1: 1, y1: 1, line};
  return {
    traces,
    layout: {
      xaxis: {title: "The slowest UEs", ...SHARE_AXIS}, yaxis: {title: "Of all bytes", ...SHARE_AXIS},
      shapes: [equal],
    },
  };
}

function ccesOverTime(runs) {
  const cces = (row) => (row.downlink + row.uplink + row.common) / row.slots;
  return {
    traces: lines(runs, (run) => run.rows.control.map((row) => [seconds(row), cces(row)])),
    layout: {xaxis: TIME_AXIS, yaxis: {title: "Mean CCEs", rangemode: "tozero"}, hovermode: "x"},
  };
}

function aggregationLevels(runs) {
  const levels = [1, 2, 4, 8, 16];
  return {
    traces: runs.filter((run) => run.rows.levels.length > 0).map((run) => ({
      type: "bar", name: plain(shortened(run.name)), showlegend: runs.length > 1,
      marker: {color: run.colour}, x: levels.map(String),
      y: levels.map((level) => run.rows.levels.find((row) => row.level === level)?.dcis ?? 0),
    })),
    layout: {xaxis: {title: "Aggregation level", type: "category"}, yaxis: {title: "DCIs"}},
  };
}

// A bar for each run, of `parts` that each have a label, a colour and a value for a run.
function barsByRun(runs, parts, title) {
  const traces = parts.map(({label, colour, value}) => ({
    type: "bar", orientation: "h", name: label, marker: {color: colour}, hoverinfo: "x+name",
    x: runs.map(value), y: runs.map((_, i) => i),
  })).filter((trace) => trace.x.some((x) => x > 0));
  const yaxis = {
    tickvals: runs.map((_, i) => i), ticktext: runs.map((run) => plain(shortened(run.name))),
    autorange: "reversed", automargin: true, showticklabels: runs.length > 1,
  };
  const height = 130 + 34 * runs.length;
  return {traces, layout: {barmode: "stack", showlegend: true, height, xaxis: {title}, yaxis}};
}

function ccesByPurpose(runs) {
  const part = (column, label, colour) => ({
    label, colour,
    value: ({rows}) => sum(rows.control.map((row) => row[column])) /
        sum(rows.control.map((row) => row.slots)),
  });
  return barsByRun(runs, [
    part("downlink", "Downlink assignments", CHANNELS.PDSCH.colour),
    part("uplink", "Uplink grants", CHANNELS.PUSCH.colour),
    part("common", "Common channels and groups", CHANNELS.Common.colour),
  ], "Mean CCEs in a slot");
}

function waitsByRun(runs, direction) {
  return barsByRun(runs, Object.entries(WAITS).map(([reason, look]) => ({
    ...look, value: (run) => sum(uesOf(run, direction).map((ue) => ue[reason])),
  })), "Slots, summed over the UEs");
}

function stackedWaits(rows, x, value, layout) {
  const traces = Object.entries(WAITS).map(([reason, {label, colour}]) => ({
    type: "bar", name: label, marker: {color: colour, line: {width: 0}}, x,
    y: rows.map((row) => value(row, reason)),
  })).filter((trace) => trace.y.some((y) => y > 0));
  return {traces, layout: {barmode: "stack", showlegend: true, ...layout}};
}

function waitsOverTime([run], direction) {
  const rows = outcomesOf(run, direction);
  const perSecond = ({all, own}, reason) => ratio(1000 * (own?.[reason] ?? 0), all.span_ms);
  return stackedWaits(rows, rows.map(({all}) => seconds(all)), perSecond,
                      {bargap: 0, xaxis: TIME_AXIS, yaxis: {title: "Slots waited each second"}});
}

function waitsByUe([run], direction) {
  const waited = (ue) => sum(Object.keys(WAITS).map((reason) => ue[reason]));
  const ues = uesOf(run, direction).sort((a, b) => waited(b) - waited(a)).slice(0, 32);
  const xaxis = {
    title: "RNTI, of up to 32 UEs that waited most", automargin: true,
    tickvals: ues.map((_, i) => i),
    ticktext: ues.map((ue) => String(ue.rnti)),
  };
  return stackedWaits(ues, xaxis.tickvals, (ue, reason) => ue[reason],
                      {xaxis, yaxis: {title: "Slots"}});
}

// By section, rows of charts. `timed` ones follow the choice of a UE.
function chartRows(runs) {
  const both = (section, title, make, more = {}) => ({
    section,
    charts: DIRECTIONS.map((name, direction) => ({
      title: `${name}: ${title}`, make: () => make(more.runs ?? runs, direction), ...more,
    })),
  });
  const timed = {timed: true};
  const mean = (column) => (row) => row[column] / row.blocks;
  const bler = (row) => ratio(row.failures, row.blocks);
  const known = runs.filter((run) => run.source !== "grants");
  const waits = (more) => ({empty: "No UE waited.", ...more});
  const of = (run) => (runs.length > 1 ? `, ${run.name}` : "");
  return [
    both("throughput", "distribution over the UEs", rateDistribution),
    both("throughput", "over time", rateOverTime, timed),
    both("delay", "packets, from arrival to delivery", delayDistribution("packet_delays", "Packets"),
         {empty: "No packet was timed: a full buffer has none, and only the simulator times them."}),
    both("delay", "between a UE's grants of new data", delayDistribution("grant_gaps", "Grants")),
    both("delay", "from a block's first transmission to its last",
         delayDistribution("harq_delays", "Blocks")),
    both("link", "MCS of new blocks", overTime("blocks", "Mean index", mean("mcs")), timed),
    both("link", "rank", overTime("blocks", "Mean layers", mean("layers")), timed),
    both("link", "repetition", overTime("blocks", "Mean occasions", mean("occasions")), timed),
    both("link", "BLER of first transmissions",
         overTime("outcomes", "Failed", bler, {tickformat: ".1~%"}), timed),
    both("fairness", "share of the bytes (Lorenz curve)", lorenzCurve),
    both("fairness", "Jain's index of the UEs that sent or waited",
         overTime("fairness", "Jain's index", (row) => row.jain, {range: [0, 1.02]})),
    {section: "pdcch", charts: [
      {title: "CCEs in a slot", make: () => ccesOverTime(runs)},
      {title: "DCIs by aggregation level", make: () => aggregationLevels(runs)},
    ]},
    {section: "pdcch", charts: [{title: "What the CCEs carried", make: () => ccesByPurpose(runs)}]},
    both("waits", "in all", waitsByRun,
         known.length ? waits({runs: known}) : {runs: [], empty: "The trace does not tell."}),
    ...known.flatMap((run) => [
      both("waits", `over time${of(run)}`, waitsOverTime, waits({runs: [run], timed: true})),
      both("waits", `by UE${of(run)}`, waitsByUe, waits({runs: [run]})),
    ]),
  ];
}

async function drawChart(chart) {
  const {traces, layout} = chart.make();
  const ue = chart.timed && chosenUe() ? ` (UE ${chosenUe()})` : "";
  chart.caption.textContent = chart.title + ue;
  chart.note.textContent = traces.length ? "" : chart.empty ?? "Nothing was sent.";
  chart.node.hidden = traces.length === 0;
  if (traces.length) await plot(chart.node, traces, layout);
}

async function setUpCharts(runs) {
  const charts = chartRows(runs).flatMap((row) => {
    const pair = byId(row.section).appendChild(element("div", "pair"));
    for (const chart of row.charts) {
      Object.assign(chart, {
        caption: element("figcaption"), note: element("p", "note"), node: element("div", "chart"),
      });
      pair.append(element("figure", "", chart.caption, chart.note, chart.node));
    }
    return row.charts;
  });
  const names = new Map(runs.flatMap((run) => [...run.rows.blocks, ...run.rows.outcomes]
      .filter((row) => row.rnti !== 0).map((row) => [row.rnti, ueName(run, row.rnti)])));
  const ues = [...names].sort((a, b) => a[0] - b[0]);
  byId("ue").append(new Option("all UEs", 0),
                    ...ues.map(([rnti, name]) => new Option(`UE ${name}`, rnti)));
  // The page answers its reader between charts.
  const draw = async (some) => {
    for (const [i, chart] of some.entries()) {
      await drawChart(chart);
      if (i % 8 === 7) await new Promise((resume) => setTimeout(resume));
    }
  };
  byId("ue").onchange = () => draw(charts.filter((chart) => chart.timed)).catch(showFailure);
  await draw(charts);
}
