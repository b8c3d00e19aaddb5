"use strict";
// What every picture shares. Names from the input pass through safe() or textContent.

const DATA = JSON.parse(document.getElementById("data").textContent);
const byId = (id) => document.getElementById(id);
const INK = "#1c2733", GRID = "#e6eaee", BLUE = "#1f5f8b", ORANGE = "#d9730d";
// Colours that stay apart under colour blindness.
const PALETTE = ["#0072b2", "#009e73", "#cc79a7", "#d55e00", "#e69f00", "#56b4e9", "#332288", "#882255", "#999933"];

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

const figure = (x) => (Math.abs(x) < 0.001 || Math.abs(x) >= 1e9 ? sci(x) : (+x.toPrecision(4)).toLocaleString("en", { maximumFractionDigits: 6 }));

/** Fills a select with [value, label] pairs, keeping its choice if that is still there. */
function offer(id, choices, changed) {
  const select = typeof id === "string" ? byId(id) : id, before = select.value;
  select.replaceChildren(...choices.map(([value, label]) => new Option(label, value)));
  if (choices.some(([value]) => String(value) === before)) select.value = before;
  select.onchange = changed;
  return select;
}

/** Like `offer`, but there is nothing to see where there is nothing to choose. */
function offerIfSeveral(id, choices, changed) {
  const select = offer(id, choices, changed);
  select.parentNode.hidden = choices.length < 2;
  return select;
}

const numbered = (labels) => labels.map((label, index) => [index, label]);

function swatch(colour, shape = "") {
  const mark = document.createElement("i");
  mark.style.color = colour;
  mark.className = shape;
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
