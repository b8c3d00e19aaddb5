// The rose, the repair curve and the corridors.

function showDriftInputs({ rose, repair }) {
  const bearings = rose.bearing_deg, gaps = bearings.map((x, i) => (bearings[i + 1] ?? bearings[0] + 360) - x);
  draw("rose", [{ type: "barpolar", theta: bearings, r: rose.share, width: 0.85 * Math.min(least(gaps) || 45, 45), marker: { color: BLUE }, opacity: 0.75, hovertemplate: "%{theta}: %{r:.1%}<extra></extra>" }], {
    title: "Where ships drift towards",
    margin: { l: 40, r: 40, t: 60, b: 30 },
    polar: {
      angularaxis: { direction: "clockwise", rotation: 90, tickvals: [0, 45, 90, 135, 180, 225, 270, 315], ticktext: ["N", "NE", "E", "SE", "S", "SW", "W", "NW"], gridcolor: GRID, linecolor: "#b8c0c8" },
      radialaxis: { tickformat: ".0%", angle: 67.5, tickangle: 67.5, nticks: 4, gridcolor: GRID, showline: false, tickfont: { size: 10 } },
    },
  });
  const done = repair.not_repaired.findIndex((chance) => chance < 0.005), last = done < 1 ? repair.hours.length - 1 : done;
  const hovertext = repair.hours.map((hours, i) => `${hours.toFixed(1)} h, ${metres(repair.distance_m[i])}: ${percent(repair.not_repaired[i])}`);
  draw("repair", [
    { x: repair.hours, y: repair.not_repaired, mode: "lines", line: { color: BLUE, width: 2 }, hovertext, hoverinfo: "text" },
    { x: [0], y: [0], xaxis: "x2", mode: "none", hoverinfo: "skip" },
  ], {
    title: "Chance of no repair yet",
    showlegend: false,
    margin: { l: 50, r: 10, t: 80, b: 45 },
    xaxis: axis("Hours adrift", { range: [0, repair.hours[last]] }),
    xaxis2: axis("Kilometres drifted", { range: [0, repair.distance_m[last] / 1000], overlaying: "x", side: "top", tickmode: "auto", showgrid: false, automargin: false }),
    yaxis: axis("", { tickformat: ".0%", range: [0, 1.02] }),
  });
}

function showCorridor() {
  const own = DATA.drift.corridors.filter((x) => x.name === byId("drift-leg").value);
  const select = offer("drift-bearing", own.map((x) => [x.bearing, `${x.bearing}°`]), showCorridor);
  const corridor = own.find((x) => String(x.bearing) === select.value);
  const fill = "rgba(110,60,170,0.35)";
  drawMap("corridor", SCENES[0], { water: waterFor(corridor.draught), onWater: [area(corridor.path, fill)], extent: [...HOME, ...corridor.box], key: [["Drift corridor", fill]] });
  byId("corridor-note").textContent = `The corridor is where 99% of the route's traffic can drift within ${metres(corridor.distance)}, less the hazards to a draught of ${+corridor.draught.toFixed(1)} m and their shadows. It is for looking at: the frequencies do not use it.`;
}

if (DATA.drift) showDriftInputs(DATA.drift);
if (byId("corridor")) {
  const { corridors } = DATA.drift, worst = corridors.reduce((a, b) => (b.candidates > a.candidates ? b : a));
  offer("drift-leg", distinct(corridors.map((x) => x.name)).map((name) => [name, name]), showCorridor).value = worst.name;
  offer("drift-bearing", [[worst.bearing, ""]]);
  showCorridor();
}
