// Reads the page's data, and draws it. The body's data-state ends as "ready" or "failed".

function showFailure(error) {
  console.error(error);
  Object.assign(byId("failure"), {hidden: false, textContent: `The page cannot be drawn: ${error}`});
  document.body.dataset.state = "failed";
}

async function readRuns() {
  const runs = JSON.parse(new TextDecoder().decode(await inflate(byId("runs").textContent)));
  const grids = JSON.parse(byId("chunks").textContent);
  for (const [i, run] of runs.entries()) {
    run.colour = RUN_COLOURS[i];
    run.rows = Object.fromEntries(
        Object.entries(run.tables).map(([name, table]) => [name, rowsOf(table)]));
    run.groupOfRnti = new Map(run.rows.ues.map((ue) => [ue.rnti, run.ue_groups[ue.ue]]));
    run.chunks = grids[i].map(([cell, first, slots, packed]) => ({cell, first, slots, packed}));
  }
  return runs;
}

const drawn = readRuns().then(async (runs) => {
  showSummary(runs);
  showUes(runs);
  await setUpGrid(runs);
  await setUpCharts(runs);
  document.body.dataset.state ??= "ready";
  return runs;
});
drawn.catch(showFailure);
