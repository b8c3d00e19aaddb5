// The curves and bars that analyses return.

const DASHES = ["solid", "dash", "dot"];
const colourAt = (index) => PALETTE[index % PALETTE.length];

/** An axis for these values. Very small and very large ones are written as in the tables. */
function valueAxis({ title, log }, all, fromZero) {
  const values = all.filter((x) => x !== null && (!log || x > 0)), top = most(values.map(Math.abs));
  const scale = log ? { type: "log", dtick: top / least(values) > 1e12 ? null : top / least(values) > 30 ? 1 : "D2" } : { type: "linear", rangemode: fromZero ? "tozero" : "normal" };
  const plain = top < 1e6 && (log ? least(values) : top) >= 0.01;
  if (!log && !plain && top > 0 && (fromZero || most(values) - least(values) > top / 10)) {
    const low = fromZero ? Math.min(least(values), 0) : least(values), high = fromZero ? Math.max(most(values), 0) : most(values);
    const power = 10 ** Math.floor(Math.log10((high - low) / 4));
    const step = power * [5, 2, 1].find((x) => x * power <= (high - low) / 3.99);
    scale.tickvals = Array.from({ length: 14 }, (_, i) => (Math.floor(low / step) + i) * step);
    scale.ticktext = scale.tickvals.map((x) => sci(x).replace(/\.?0+×/, "×"));
  }
  return axis(safe(title), { ...scale, exponentformat: plain ? "none" : "power", minexponent: 1 });
}

function drawCurves(_, { curves, levels, x, y }) {
  const traces = curves.map((curve, index) => ({
    x: curve.x, y: curve.y, name: safe(curve.name), mode: curve.x.length > 20 ? "lines" : "lines+markers", hoverinfo: "text",
    hovertext: curve.x.map((at, i) => `${safe(curve.name)}<br>${figure(at)}: ${figure(curve.y[i])}`),
    line: { color: colourAt(index), width: 2, dash: DASHES[Math.floor(index / PALETTE.length)] },
  }));
  const xs = curves.flatMap((c) => c.x).filter((at) => at !== null && (!x.log || at > 0));
  const marks = levels.map(([name, level], index) => lines([[[least(xs), level], [most(xs), level]]], {
    name: safe(name), showlegend: true, line: { color: INK, width: 1.2, dash: ["dash", "dot", "dashdot"][index % 3] },
  }));
  const ys = [...curves.flatMap((c) => c.y), ...levels.map(([, level]) => level)];
  return [[...traces, ...marks], { xaxis: valueAxis(x, xs), yaxis: valueAxis(y, ys, true) }];
}

function drawBars(plot, { bars, labels, base, x }) {
  // Bars that start from a base lie on its two sides, as in a tornado, so they can share a row.
  const opposed = base && bars.length === 2 && bars[0].values.every((value, i) => (value - base) * (bars[1].values[i] - base) <= 0);
  const rows = opposed ? 1 : bars.length, thick = 0.7 / rows;
  const traces = bars.flatMap(({ name, values, range: [low, high] }, index) => {
    const y = labels.map((_, i) => i + (opposed ? 0 : (index - (rows - 1) / 2) * thick)), color = [BLUE, ORANGE][index] ?? colourAt(index - 1);
    const shared = { y, name: safe(name), hoverinfo: "text", hovertext: values.map((value, i) => figure(value) + (low ? `<br>${figure(low[i])} to ${figure(high[i])}` : "")) };
    if (!low) return [{ ...shared, type: "bar", orientation: "h", width: thick, marker: { color }, x: values.map((value) => (value === null ? null : value - base)), ...(base && { base }) }];
    // A logarithmic axis has no zero, so such a range runs three powers of ten down.
    const spans = y.map((at, i) => [[x.log && !low[i] ? high[i] / 1000 : low[i], at], [high[i], at]]);
    return [lines(spans, { opacity: 0.4, line: { color, width: 10 } }), { ...shared, x: values, mode: "markers", marker: { color, size: 7 } }];
  });
  plot.style.height = `${Math.min(75 + (bars.length > 1 ? 30 : 0) + labels.length * (12 + 13 * rows), 1000)}px`;
  const ticktext = labels.map((label) => safe(label.length > 50 ? `${label.slice(0, 49)}…` : label));
  return [traces, {
    barmode: "overlay",
    xaxis: valueAxis(x, bars.flatMap((bar) => [...bar.values, ...bar.range.flat()]), !base),
    yaxis: axis("", { tickvals: labels.map((_, i) => i), ticktext, range: [labels.length - 0.5, -0.5], showgrid: false, zeroline: false, ticklabelstandoff: 6 }),
    shapes: base && !x.log ? [{ type: "line", x0: base, x1: base, yref: "paper", y0: 0, y1: 1, line: { color: INK, width: 1 } }] : [],
  }];
}

function showChart(frame) {
  const choices = DATA.charts[frame.dataset.chart], plot = frame.querySelector(".plot");
  const select = offerIfSeveral(frame.querySelector("select"), numbered(choices.map((x) => x.name)), () => showChart(frame));
  const chart = choices[select.value], series = chart.curves || chart.bars;
  frame.querySelector("h3").textContent = chart.title === frame.dataset.under ? "" : chart.title;
  frame.querySelector("figcaption").textContent = chart.note;
  select.parentNode.classList.toggle("said", chart.title.includes(chart.name));
  plot.style.height = "";
  const [traces, layout] = (chart.curves ? drawCurves : drawBars)(plot, chart);
  const legend = { orientation: "h", x: 0, y: 1, yanchor: "bottom", traceorder: "normal" };
  draw(plot, traces, { ...layout, legend, height: plot.clientHeight, showlegend: series.length > 1 || Boolean(chart.curves && (!chart.y.title.startsWith(series[0]?.name ?? "") || chart.levels.length)) });
}

const drawCharts = (within) => within.querySelectorAll("[data-chart]").forEach(showChart);
