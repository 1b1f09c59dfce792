// What all parts of the page share. A name from the user reaches the page only through
// textContent, or through plain() where Plotly would read markup in it.
"use strict";

const DIRECTIONS = ["Downlink", "Uplink"];
const RUN_COLOURS =
    ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000", "#7f7f7f"];
const WAITS = {
  prbs: {label: "PRBs went to others", colour: "#8da0cb"},
  pdcch: {label: "No PDCCH", colour: "#e41a1c"},
  pucch: {label: "No PUCCH", colour: "#ff9f1c"},
  harq: {label: "HARQ busy", colour: "#1b9e77"},
  slice: {label: "Slice at its maximum", colour: "#984ea3"},
  drx: {label: "Out of reach (DRX)", colour: "#666666"},
};

const byId = (id) => document.getElementById(id);
const sum = (values) => values.reduce((a, b) => a + b, 0);
const ratio = (a, b) => (b > 0 ? a / b : null);
const plain = (text) => text.replace(/[&<>%]/g, (character) => `&#${character.charCodeAt(0)};`);
const shortened = (text) => (text.length > 40 ? `${text.slice(0, 19)}…${text.slice(-20)}` : text);

function element(tag, className = "", ...children) {
  const node = document.createElement(tag);
  if (className) node.className = className;
  node.append(...children);
  return node;
}

function swatch(colour) {
  const node = element("span", "swatch");
  node.style.background = colour;
  return node;
}

async function inflate(base64) {
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; ++i) bytes[i] = text.charCodeAt(i);
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"));
  return new Uint8Array(await new Response(stream).arrayBuffer());
}

function rowsOf(table) {
  const names = Object.keys(table);
  return (table[names[0]] ?? []).map(
      (_, i) => Object.fromEntries(names.map((name) => [name, table[name][i]])));
}

function ueName(run, rnti) {
  const group = run.groupOfRnti.get(rnti);
  return group ? `${rnti} (${group})` : `${rnti}`;
}

// The rows of the table "ues" in one direction, with their rates.
function uesOf(run, direction) {
  return run.rows.ues.filter((ue) => ue.direction === direction)
      .map((ue) => ({...ue, mbps: ratio(8e-3 * ue.bytes, run.measured_ms) ?? 0}));
}

// The points of a distribution, each with the share of the samples up to it.
function cumulative(classes, direction) {
  const rows = classes.filter((row) => row.direction === direction);
  const all = sum(rows.map((row) => row.count));
  let seen = 0;
  return rows.map((row) => ({ms: row.ms, share: (seen += row.count) / all}));
}

function plot(node, traces, layout) {
  const axis = (own) => ({
    gridcolor: "#eef1f5", zeroline: false, exponentformat: "none",
    ticks: "outside", ticklen: 4, tickcolor: "#c3ccd6", ...own,
    title: {text: own.title},
  });
  return Plotly.react(node, traces, {
    height: 270,
    // Margins that have to grow make Plotly draw twice.
    margin: {l: 72, r: 16, t: 44, b: 48},
    font: {family: "system-ui, sans-serif", size: 12, color: "#1d2733"},
    legend: {orientation: "h", x: 0, y: 1, yanchor: "bottom", traceorder: "normal"},
    hoverlabel: {namelength: -1},
    ...layout,
    xaxis: axis(layout.xaxis),
    yaxis: axis(layout.yaxis),
  }, {
    responsive: true,
    displaylogo: false,
    modeBarButtons: [["toImage", "zoom2d", "pan2d", "resetScale2d"]],
  });
}
