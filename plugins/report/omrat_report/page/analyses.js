// Ranges, the tornado and the Sobol indices.

const RANGED = [{ id: "total", label: "All accidents" }, ...DATA.kinds].filter((kind) => DATA.analyses.uncertainty?.[kind.id]?.p95);

function showRanges() {
  const spread = DATA.analyses.uncertainty, kinds = RANGED.filter((kind) => spread[kind.id].p95 > 1e-6 * spread.total.p50);
  const ranges = kinds.map((kind) => spread[kind.id]), y = kinds.map((_, index) => index);
  draw("ranges", [
    lines(ranges.map((x, index) => [[x.p5 || x.p95 / 1000, index], [x.p95, index]]), { line: { color: "#8db7d6", width: 11 } }),
    markers(ranges.map((x, index) => [x.p50, index]), ranges.map((x) => `${sci(x.p5)} to ${sci(x.p95)}<br>median ${sci(x.p50)}, mean ${sci(x.mean)}`), { color: INK, size: 7 }),
  ], {
    xaxis: axis("Per year", { type: "log", dtick: 1 }),
    yaxis: axis("", { tickvals: y, ticktext: kinds.map((kind) => safe(kind.label)), autorange: "reversed", zeroline: false }),
  });
}

function showSensitivity() {
  const kind = byId("tornado-kind").value, { tornado, sobol } = DATA.analyses.sensitivity;
  const { at_medians: base, bars: all } = tornado[kind], bars = all.slice(0, 12), y = bars.map((_, index) => index);
  const side = (key, name, color) => ({
    type: "bar", orientation: "h", name, base, y, x: bars.map((bar) => bar[key] - base), width: 0.65, marker: { color }, hovertext: bars.map((bar) => sci(bar[key])), hoverinfo: "text",
  });
  draw("tornado", [side("at_p5", "Input low", BLUE), side("at_p95", "Input high", ORANGE)], {
    barmode: "overlay",
    xaxis: axis("Per year"),
    yaxis: axis("", { tickvals: y, ticktext: bars.map((bar) => safe(bar.input)), range: [Math.max(bars.length, 4) - 0.5, -0.5], showgrid: false, zeroline: false }),
    shapes: [{ type: "line", x0: base, x1: base, yref: "paper", y0: 0, y1: 1, line: { color: INK, width: 1 } }],
  });
  if (sobol) fillRows("sobol", sobol[kind].map((x) => [x.input, x.first_order.toFixed(2), `${x.total.toFixed(2)} ± ${x.total_margin.toFixed(2)}`]), 1);
}

if (RANGED.length) {
  showRanges();
  offer("tornado-kind", RANGED.map((kind) => [kind.id, kind.label]), showSensitivity);
  showSensitivity();
}
