// The resource grid: slots and symbols across, PRBs up, and a grant's DCI under the pointer.

const CHANNELS = {
  PDSCH: {colour: "#4c78a8", data: true},
  PUSCH: {colour: "#f58518", data: true, uplink: true},
  Common: {colour: "#8c6d31"},
  PDCCH: {colour: "#1d2733"},
  PUCCH: {colour: "#d81b60", uplink: true},
  SRS: {colour: "#00897b", uplink: true},
  SSB: {colour: "#ffd600"},
  PRACH: {colour: "#7b1fa2", uplink: true},
  MsgA: {colour: "#b39ddb", uplink: true},
};
// In the order of nrsched.v1.RntiType.
const RNTI_TYPES = ["C", "TC", "SI", "P", "RA", "MsgB", "MCCH", "G", "G", "TPC-SRS"];

const ueColour = (rnti) => `hsl(${(rnti * 137.508) % 360}, 62%, ${58 + 8 * (rnti % 3)}%)`;
const isOfUe = (item) => item.rnti !== 0 && item.channel !== "MsgA" && !(item.rnti_type > 1);
const kindOf = (item) => (item.channel === "PDSCH" && !isOfUe(item) ? "Common" : item.channel);

function colourOf(item, mode) {
  const channel = CHANNELS[kindOf(item)];
  const byUe = isOfUe(item) && (mode === "ue" || (mode === "both" && channel.data));
  return byUe ? ueColour(item.rnti) : channel.colour;
}

function rectanglesOf(item) {
  const [from, to] = [item.symbol, item.symbol + item.symbols];
  if (!item.hop || item.prbs.length !== 1) {
    return item.prbs.map(([low, high]) => ({item, from, to, low, high}));
  }
  const [low, high] = item.prbs[0];
  const middle = from + Math.floor(item.symbols / 2);
  return [
    {item, from, to: middle, low, high},
    {item, from: middle, to, low: item.hop - 1, high: item.hop - 1 + high - low},
  ];
}

// Gives each rectangle of one slot and channel a strip, so that none hides another.
function shareStrips(rectangles) {
  const meet = (a, b) => a.from < b.to && b.from < a.to && a.low < b.high && b.low < a.high;
  rectangles.forEach((one, i) => {
    const others = rectangles.slice(0, i).filter((other) => meet(one, other));
    for (one.strip = 0; others.some((other) => other.strip === one.strip);) ++one.strip;
    const clusters = new Set(others.map((other) => other.cluster));
    one.cluster = [one, ...[...clusters].flat()];
    for (const member of one.cluster) member.cluster = one.cluster;
    one.sharers = new Set(others.map((other) => other.item.rnti));
    for (const other of others) other.sharers.add(one.item.rnti);
  });
  for (const one of rectangles) one.strips = 1 + Math.max(...one.cluster.map((r) => r.strip));
}

function barsOf(kind, rectangles, cell, mode) {
  const slots = new Map();
  for (const one of rectangles) {
    if (!slots.has(one.item.slot)) slots.set(one.item.slot, []);
    slots.get(one.item.slot).push(one);
  }
  slots.forEach(shareStrips);
  const width = (one) => (one.to - one.from) / one.strips / cell.symbols;
  const channel = CHANNELS[kind];
  const hatch = {shape: "/", fgcolor: "#fff", fgopacity: 0.7, size: 6, solidity: 0.2};
  const byUe = rectangles.some((one) => colourOf(one.item, mode) !== channel.colour);
  const bars = {
    type: "bar", name: kind, legendgroup: kind, showlegend: false, hoverinfo: "none",
    x: rectangles.map(
        (one) => one.item.slot + one.from / cell.symbols + (one.strip + 0.5) * width(one)),
    width: rectangles.map(width),
    base: rectangles.map((one) => one.low),
    y: rectangles.map((one) => one.high - one.low),
    marker: {
      color: rectangles.map((one) => colourOf(one.item, mode)),
      line: {color: "#fff", width: channel.data ? 0.6 : 0},
    },
  };
  const key = {
    type: "bar", name: byUe ? `${kind}, by UE` : kind, legendgroup: kind, x: [null], y: [null],
    marker: {color: byUe ? "#9aa7b6" : channel.colour},
  };
  const layers = [{bars, rectangles}, {bars: key}];
  if (kind !== "PUSCH") return layers;
  // One layer of hatching over all colours draws much faster than a pattern for each.
  key.marker.pattern = {...hatch, bgcolor: key.marker.color};
  const marker = {color: "#fff", pattern: {...hatch, bgcolor: "rgba(0,0,0,0)"}, line: {width: 0}};
  return [...layers, {bars: {...bars, hoverinfo: "skip", marker}}];
}

function describeData(item) {
  const block = item.tbs_bytes === 0 ? "CSI only" : item.new_data ? "New data" : "Retransmission";
  const process = isOfUe(item) ? `HARQ process ${item.harq_id}, ` : "";
  const occasion = item.occasions > 1 ? `, occasion ${item.occasion + 1} of ${item.occasions}` : "";
  return `${block}: MCS ${item.mcs}, rank ${item.layers}, ${8 * item.tbs_bytes} bits, ` +
      `${process}RV ${item.rv}${occasion}`;
}

function describeDci(run, view, item) {
  const {dci} = item;
  if (dci) {
    const where = dci.cell === view.cell ? "" : ` of cell ${run.rows.cells[dci.cell].cell_id}`;
    return [
      element("b", "", `DCI ${dci.name.replace("format_", "format ")}`),
      ` in slot ${dci.slot}${where}: ${dci.bits} bits, level ${dci.level} from CCE ${dci.cce}`,
      element("div", "fields", Object.entries(dci.fields).map((f) => f.join(": ")).join("\n")),
    ];
  }
  if (!CHANNELS[item.channel].data) return [];
  if (item.configured) return [`No DCI: ${item.channel === "PDSCH" ? "SPS" : "a configured grant"}`];
  if (item.tbs_bytes === 0) return ["No DCI: semi-persistent CSI"];
  return [item.rnti_type === 1 ? "No DCI: granted by a RAR" : "Its DCI is not in the trace"];
}

function describe(run, view, {item, sharers}) {
  const who = isOfUe(item) ? ` of UE ${ueName(run, item.rnti)}` :
      item.rnti ? ` of ${RNTI_TYPES[item.rnti_type] ?? "another"}-RNTI ${item.rnti}` : "";
  const prbs = item.prbs.map(([low, high]) => `${low}-${high - 1}`).join(" ");
  const symbols = item.channel === "PRACH" ? `from its symbol ${item.symbol}` :
      `symbols ${item.symbol}-${item.symbol + item.symbols - 1}`;
  const details = {
    PDCCH: `CORESET ${item.coreset}`,
    PUCCH: `Format ${item.format}; bits: ${item.harq_ack_bits} HARQ-ACK, ${item.sr_bits} SR, ` +
        `${item.csi_bits} CSI`,
    SRS: `${item.ports} ports`,
    SSB: `Index ${item.ssb_index}`,
  };
  const others = [...sharers].filter((rnti) => rnti !== item.rnti);
  const lines = [
    `Slot ${item.slot}, ${symbols}, PRBs ${prbs}${item.hop ? `, then from ${item.hop - 1}` : ""}`,
    "mcs" in item ? describeData(item) : details[item.channel],
    others.length ? `Shares its resources with ${others.join(", ")}` : "",
  ];
  return [
    element("b", "", item.channel + who),
    ...lines.filter(Boolean).map((line) => element("div", "", line)),
    ...describeDci(run, view, item),
  ];
}

function showTip(children, {clientX, clientY}) {
  const tip = byId("tip");
  tip.replaceChildren(...children);
  tip.hidden = false;
  const fits = clientX + 16 + tip.offsetWidth < innerWidth;
  tip.style.left = `${Math.max(0, fits ? clientX + 16 : clientX - 16 - tip.offsetWidth)}px`;
  tip.style.top = `${Math.max(0, Math.min(clientY + 12, innerHeight - tip.offsetHeight - 4))}px`;
}

// `uplink` is true or false for one carrier of an FDD cell, and else null.
async function drawCarrier(node, run, view, items, uplink) {
  const cell = run.rows.cells[view.cell];
  const layers = Object.keys(CHANNELS)
      .filter((kind) => uplink === null || uplink === Boolean(CHANNELS[kind].uplink))
      .map((kind) => [kind, items.filter((item) => kindOf(item) === kind).flatMap(rectanglesOf)])
      .filter(([, rectangles]) => rectangles.length > 0)
      .flatMap(([kind, rectangles]) => barsOf(kind, rectangles, cell, view.colour));
  await plot(node, layers.map((layer) => layer.bars), {
    height: uplink === null && view.alone ? 430 : 300,
    barmode: "overlay", hovermode: "closest", showlegend: true, plot_bgcolor: "#f6f8fa",
    xaxis: {
      title: `Slot, of ${cell.slot_ms} ms and ${cell.symbols} symbols`, type: "linear",
      range: [view.first, view.first + view.span], dtick: Math.ceil(view.span / 20), tick0: 0,
      tickformat: "d", showgrid: true, gridcolor: "#c3ccd6", ticks: "outside",
      minor: view.span <= 10 ?
          {dtick: 1 / cell.symbols, tick0: 0, ticks: "outside", showgrid: true} : {},
    },
    yaxis: {
      title: uplink === null ? "PRB" : `${DIRECTIONS[Number(uplink)]} PRB`, showgrid: false,
      range: [0, uplink ? cell.ul_prbs : cell.dl_prbs],
    },
  });
  node.removeAllListeners("plotly_hover");
  node.removeAllListeners("plotly_unhover");
  node.on("plotly_hover", ({points: [point], event}) => {
    showTip(describe(run, view, layers[point.curveNumber].rectangles[point.pointNumber]), event);
  });
  node.on("plotly_unhover", () => { byId("tip").hidden = true; });
}

async function drawGrid(run, panel, choice) {
  const {cells} = run.rows;
  const ofCell = cells.filter((cell) => cell.cell_id === choice.cellId);
  const cell = ofCell.findLast((one) => one.first_slot <= choice.first) ?? ofCell[0];
  const chunks = run.chunks.filter((chunk) => cells[chunk.cell] === cell);
  const end = choice.first + choice.span;
  const held = sum(chunks.map(
      ({first, slots}) => Math.max(0, Math.min(end, first + slots) - Math.max(choice.first, first))));
  const total = cell ? cell.last_slot + 1 - cell.first_slot : 0;
  const kept = sum(chunks.map((chunk) => chunk.slots));
  panel.note.textContent = [
    kept < total ? `The page has the grid of ${kept} of the cell's ${total} slots, and the arrows ` +
        "skip the others; --grid_slots chooses which." : "",
    held === 0 ? "It has none of these slots." : "",
  ].join(" ").trim();

  const view = {...choice, cell: cells.indexOf(cell)};
  const items = await itemsIn(run, view.cell, choice.first, end);
  const carriers = !cell ? [] : cell.tdd ? [null] : [false, true];
  for (const [i, node] of panel.carriers.entries()) {
    node.hidden = i >= carriers.length;
    if (!node.hidden) await drawCarrier(node, run, view, items, carriers[i]);
  }
}

function setUpGrid(runs) {
  const tip = document.body.appendChild(element("div"));
  Object.assign(tip, {id: "tip", hidden: true});
  const panels = runs.map((run) => {
    const panel = {note: element("p", "note"), carriers: [0, 1].map(() => element("div", "carrier"))};
    if (runs.length > 1) byId("grid").append(element("h3", "", swatch(run.colour), run.name));
    byId("grid").append(panel.note, ...panel.carriers);
    return panel;
  });
  const ids = new Set(runs.flatMap((run) => run.rows.cells.map((cell) => cell.cell_id)));
  byId("cell").append(...[...ids].map((id) => new Option(id)));
  byId("cell-choice").hidden = ids.size === 1;

  const number = (id) => Math.max(0, Math.floor(Number(byId(id).value)) || 0);
  const chunksOfCell = () => runs.flatMap((run) => run.chunks.filter(
      (chunk) => run.rows.cells[chunk.cell].cell_id === number("cell")));
  // The nearest slot in that direction that some run has, or else the one at the end.
  const settled = (slot, forward) => {
    const chunks = chunksOfCell();
    if (!chunks.length || chunks.some((c) => slot >= c.first && slot < c.first + c.slots)) return slot;
    const starts = chunks.map((chunk) => chunk.first).filter((first) => first > slot);
    const ends = chunks
        .map((chunk) => Math.max(chunk.first, chunk.first + chunk.slots - number("span")))
        .filter((last) => last < slot);
    return (forward && starts.length) || !ends.length ? Math.min(...starts) : Math.max(...ends);
  };

  // While one drawing is under way, only the last wish is kept.
  let drawing = Promise.resolve();
  let wishes = 0;
  const show = (first) => {
    byId("scrub").max = Math.max(0, ...chunksOfCell().map((chunk) => chunk.first + chunk.slots - 1));
    byId("slot").value = byId("scrub").value = first;
    const choice = {
      first, span: number("span"), cellId: number("cell"), colour: byId("colour").value,
      alone: runs.length === 1,
    };
    const wish = ++wishes;
    drawing = drawing.then(async () => {
      if (wish !== wishes) return;
      tip.hidden = true;
      for (const [i, run] of runs.entries()) await drawGrid(run, panels[i], choice);
      byId("grid").dataset.shown = `${choice.cellId}:${first}:${choice.span}:${choice.colour}`;
    }).catch(showFailure);
    return drawing;
  };
  for (const id of ["slot", "span", "colour"]) byId(id).onchange = () => show(number("slot"));
  byId("cell").onchange = () => show(settled(number("slot"), true));
  byId("scrub").oninput = () => show(settled(number("scrub"), false));
  byId("earlier").onclick = () => show(settled(Math.max(0, number("slot") - number("span")), false));
  byId("later").onclick = () => show(settled(number("slot") + number("span"), true));

  // The first slots of a run have little in them.
  const {slot_ms: slotMs, last_slot: last} = runs[0].rows.cells[0];
  const start = Math.min(Math.max(runs[0].warm_up_ms / slotMs, 200), last / 2);
  return show(settled(20 * Math.floor(start / 20), true));
}
