"use strict";
// What every picture shares. Names from the input pass through safe() or textContent.

const DATA = JSON.parse(document.getElementById("data").textContent);
const byId = (id) => document.getElementById(id);
const INK = "#1c2733", GRID = "#e6eaee", BLUE = "#1f5f8b", ORANGE = "#d9730d";
// Colours that stay apart under colour blindness.
const PALETTE = ["#0072b2", "#009e73", "#cc79a7", "#d55e00", "#e69f00", "#56b4e9", "#332288", "#882255", "#999933"];
const WATER = [[0, "#e4dcc5", "Land"], [5, "#9cc3e0", "To 5 m"], [10, "#b4d3ea", "To 10 m"], [20, "#cce1f1", "To 20 m"], [Infinity, "#e6f0f8", "Deeper"]];

// Plotly reads a subset of HTML, and TeX between dollar signs.
const safe = (text) => String(text).replace(/[&<>$%]/g, (c) => `&#${c.charCodeAt(0)};`);
const sum = (values) => values.reduce((a, b) => a + b, 0);
const least = (values) => values.reduce((a, b) => Math.min(a, b), Infinity);
const most = (values) => values.reduce((a, b) => Math.max(a, b), -Infinity);
const distinct = (values) => [...new Set(values)];
const raised = (power) => String(power).replace(/./g, (c) => "⁻⁰¹²³⁴⁵⁶⁷⁸⁹"["-0123456789".indexOf(c)]);
const metres = (m) => (m < 1000 ? `${Math.round(m)} m` : `${+(m / 1000).toFixed(1)} km`);
const percent = (x) => (x >= 1e-6 ? `${+(100 * x).toPrecision(3)}%` : sci(x));

function sci(value) {
  if (!value) return "0";
  const [digits, power] = value.toExponential(2).split("e");
  return +power ? `${digits}×10${raised(+power)}` : digits;
}

/** Fills a select with [value, label] pairs, keeping its choice if that is still there. */
function offer(id, choices, changed) {
  const select = byId(id), before = select.value;
  select.replaceChildren(...choices.map(([value, label]) => new Option(label, value)));
  if (choices.some(([value]) => String(value) === before)) select.value = before;
  select.onchange = changed;
  return select;
}

function swatch(colour) {
  const mark = document.createElement("i");
  mark.style.background = colour;
  return mark;
}

/** Fills a table body. Cells from `firstNumber` on are set flush right. */
function fillRows(id, rows, firstNumber) {
  byId(id).replaceChildren();
  for (const cells of rows) {
    const row = byId(id).insertRow();
    cells.forEach((content, index) => {
      const cell = row.insertCell();
      cell.append(...[content].flat());
      if (index >= firstNumber) cell.className = "n";
    });
  }
}

function axis(title, more) {
  return { title: { text: title, standoff: 8 }, gridcolor: GRID, zerolinecolor: "#b8c0c8", automargin: true, exponentformat: "power", ...more };
}

function draw(id, traces, layout, config) {
  const { title, ...rest } = layout;
  return Plotly.react(id, traces, {
    font: { family: getComputedStyle(document.body).fontFamily, size: 12, color: INK },
    title: { text: title || "", x: 0, xanchor: "left", y: 0.97, yanchor: "top", font: { size: 14, weight: 600 } },
    margin: { l: 50, r: 10, t: title ? 40 : 10, b: 45 },
    hovermode: "closest",
    legend: { orientation: "h", y: -0.22, yanchor: "top", traceorder: "normal" },
    ...rest,
  }, { responsive: true, displaylogo: false, modeBarButtons: [["toImage"]], ...config });
}

/** Many lines as one trace. */
function lines(list, style) {
  const along = (index) => list.flatMap((line) => [...line.map((point) => point[index]), null]);
  return { type: "scatter", mode: "lines", x: along(0), y: along(1), hoverinfo: "skip", showlegend: false, ...style };
}

function markers(points, texts, marker, more) {
  return { type: "scatter", mode: "markers", x: points.map((p) => p[0]), y: points.map((p) => p[1]), text: texts, hoverinfo: "text", showlegend: false, marker, ...more };
}

function area(path, fillcolor, more) {
  return { type: "path", path, fillcolor, fillrule: "nonzero", layer: "below", line: { width: 0 }, ...more };
}

const waterColour = (depth) => WATER.find(([limit]) => depth <= limit)[1];
const middle = (line) => [0, 1].map((i) => (line[(line.length - 1) >> 1][i] + line[line.length >> 1][i]) / 2);

function chartShapes(colour) {
  // One path for each colour, or the seams between depths would show.
  const paths = (fill) => DATA.depths.filter((x) => colour(x.depth) === fill).map((x) => x.path).join("");
  const depths = distinct(DATA.depths.map((x) => colour(x.depth))).filter(paths).map((fill) => area(paths(fill), fill));
  const built = DATA.structures.map((x) => x.path).join("");
  return built ? [...depths, area(built, "#777", { line: { width: 1, color: "#444" } })] : depths;
}

function chartTraces() {
  return [
    lines(DATA.bands.map((band) => [...band, band[0]]), { fill: "toself", fillcolor: "rgba(90,105,120,0.16)", line: { width: 0 } }),
    lines(DATA.features.map((x) => x.line), { line: { width: 1.2, color: "#a03c96", dash: "dash" } }),
    lines(DATA.legs.map((leg) => leg.line), { line: { width: 1, color: INK } }),
    markers(DATA.structures.map((x) => x.at), DATA.structures.map((x) => safe(x.name)), { size: 3.5, color: DATA.structures.map((x) => (x.small ? "#444" : "#777")) }),
  ];
}

/** A scale bar and a north arrow, for a map that is this many kilometres wide. */
function furniture(width) {
  const step = 10 ** Math.floor(Math.log10(width / 5));
  const length = step * [5, 2, 1].find((x) => x * step <= width / 5), end = 0.03 + length / width;
  const paper = { xref: "paper", yref: "paper" }, [east, north] = DATA.north;
  return {
    bar: { type: "rect", ...paper, x0: 0.03, x1: end, y0: 0.03, y1: 0.037, fillcolor: INK, line: { width: 1, color: "#fff" } },
    notes: [
      { ...paper, x: 0.03, y: 0.04, xanchor: "left", yanchor: "bottom", text: metres(1000 * length), showarrow: false, bgcolor: "rgba(255,255,255,0.7)" },
      { ...paper, x: 0.04, y: 0.97, ax: -38 * east, ay: 38 * north, text: "N", arrowhead: 2, arrowwidth: 1.5, arrowcolor: INK },
    ],
  };
}

/** A map that is true in shape, showing `points` with some room round them. */
async function drawMap(id, traces, shapes, points, { right = 1, notes = [] } = {}) {
  const plot = byId(id), xs = points.map((p) => p[0]), ys = points.map((p) => p[1]);
  const width = plot.clientWidth - right - 1, height = plot.clientHeight - 2;
  const scale = 1.16 * Math.max((most(xs) - least(xs)) / width, (most(ys) - least(ys)) / height);
  const around = (values, pixels) => [-1, 1].map((side) => (most(values) + least(values) + side * scale * pixels) / 2);
  const frame = { showgrid: false, zeroline: false, showticklabels: false, showline: true, mirror: true, linecolor: "#b8c0c8" };
  const { bar, notes: fixed } = furniture(scale * width);
  await draw(id, traces, {
    shapes: [bar, ...shapes],
    annotations: [...fixed, ...notes],
    dragmode: "pan",
    margin: { l: 1, r: right, t: 1, b: 1, autoexpand: false },
    xaxis: { ...frame, range: around(xs, width) },
    yaxis: { ...frame, range: around(ys, height), scaleanchor: "x" },
  }, { scrollZoom: true, doubleClick: "reset" });
  plot.removeAllListeners("plotly_relayout");
  plot.on("plotly_relayout", () => {
    const [west, east] = plot.layout.xaxis.range, now = furniture(east - west);
    if (Math.abs(now.bar.x1 - plot.layout.shapes[0].x1) > 1e-6) {
      Plotly.relayout(plot, { "shapes[0].x1": now.bar.x1, "annotations[0].text": now.notes[0].text });
    }
  });
  return plot;
}
