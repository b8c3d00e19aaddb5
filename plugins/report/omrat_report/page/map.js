// What every map has: a case's chart and lanes, a graticule, a scale bar, names and a key.

const LAND = "#e4dcc5", SHOAL = "#e9b8a4", BUILT = "#555", LANE = "rgba(90,105,120,0.2)", FEATURE = "#a03c96", OFF_ROUTE = "#2f7d4f";
const AWASH = 0.001, DRYING = "#b5c99a";
const WATER = [[0, LAND, "Land"], [AWASH, DRYING, "Dries, awash or not sounded"], [5, "#9cc3e0", "To 5 m"], [10, "#b4d3ea", "To 10 m"], [20, "#cce1f1", "To 20 m"], [Infinity, "#e6f0f8", "Deeper"]];
const FEW_AREAS = DATA.fewAreas, EDGE = 22, MOST_NAMES = 30;

const SCENES = DATA.scenes.map(({ draught, routes, ...parts }) => ({
  draught,
  routes: routes.map((index) => DATA.parts[index]),
  ...Object.fromEntries(Object.entries(parts).map(([name, index]) => [name, DATA.parts[index]])),
}));

/** What a map shows at first: the traffic of all cases, and the structures that only some have. */
const HOME = (() => {
  const lists = distinct(SCENES.map((scene) => scene.structures)), counts = new Map();
  for (const x of lists.flat()) counts.set(String(x.at), (counts.get(String(x.at)) || 0) + 1);
  const changing = lists.flat().filter((x) => counts.get(String(x.at)) < lists.length);
  return [...DATA.box, ...SCENES.flatMap((scene) => scene.routes.flatMap((route) => route.box)), ...changing.map((x) => x.at)];
})();

/** Classes of depth for a ship of this draught, in the form of WATER. */
function waterFor(draught) {
  const [near, clear] = [1.5, 3].map((times) => Math.ceil(times * draught));
  const classes = [[draught, SHOAL, `Too shallow: ${+draught.toFixed(1)} m or less`], [near, "#a9cde8", `To ${near} m`], [clear, "#cfe3f2", `To ${clear} m`]];
  return [...WATER.slice(0, 2), ...(draught > 0 ? classes : []), [Infinity, "#e9f2f9", "Deeper"]];
}

const colourOf = (depth, water) => water.find(([limit]) => depth <= limit)[1];
const joined = (items, key = "path") => items.map((x) => x[key]).join("");

function chartShapes({ chart, structures, routes, areas }, water, onWater) {
  // One path for each colour, or the seams between depths would show.
  const depths = [...water].reverse().flatMap(([, fill]) => {
    const path = joined(chart.depths.filter((x) => colourOf(x.depth, water) === fill));
    const rim = { [SHOAL]: "#a4523a", [DRYING]: "#6f8a52", [LAND]: "#a89c78" }[fill];
    return [...(rim ? [area(path, fill, { line: { width: 2, color: rim } })] : []), area(path, fill, { line: { width: 0.7, color: fill } })];
  });
  return [
    ...depths,
    ...onWater,
    area(joined(areas.length > FEW_AREAS ? [] : areas), "rgba(0,0,0,0)", { line: { width: 1.2, color: OFF_ROUTE, dash: "dash" } }),
    area(joined(routes, "band"), LANE),
    area(joined(structures), "#777", { line: { width: 1, color: "#444" } }),
  ].filter((shape) => shape.path);
}

function chartTraces({ features, routes, structures }) {
  const dot = structures.length > 300 ? 1.8 : 4;
  const about = (x) => safe(x.name) + (x.clearance === null ? "" : `<br>clearance ${x.clearance} m`);
  return [
    lines(features.map((x) => x.line), { line: { width: 1.2, color: FEATURE, dash: "dash" } }),
    lines(routes.map((route) => route.line), { line: { width: 1, color: INK } }),
    markers(structures.map((x) => x.at), structures.map(about), { size: structures.map((x) => (x.small ? dot : 1)), color: "#333", opacity: 1, line: { width: 0 } }),
  ];
}

function showKey(id, { chart, structures, features, areas }, water, more) {
  const entries = [
    ...water.filter(([, fill]) => chart.depths.some((x) => colourOf(x.depth, water) === fill)).map(([, fill, label]) => [label, fill]),
    ["No depth given: counts as deep", "#fff"],
    structures.length && ["Structure", BUILT],
    ["Lanes, with 99.7% of their ships", LANE],
    areas.length && areas.length <= FEW_AREAS && ["Area traffic", OFF_ROUTE, "dashed"],
    features.length && [distinct(features.map((x) => x.layer)).join(", "), FEATURE, "dashed"],
    ...more,
  ];
  byId(`${id}-key`).replaceChildren(...entries.filter(Boolean).map(([label, colour, shape]) => {
    const entry = document.createElement("span");
    entry.append(colour ? swatch(colour, shape) : "", label);
    return entry;
  }));
}

const PEN = document.createElement("canvas").getContext("2d");

/** The depth at a point of the sheet, where the shallowest area holds. */
function depthAt(chart, [x, y]) {
  chart.outlines ??= chart.depths.map(({ depth, path }) => ({ depth, outline: new Path2D(path) })).reverse();
  return chart.outlines.find(({ outline }) => PEN.isPointInPath(outline, x, y))?.depth;
}

/** The names of the busiest routes and of the areas, each where it hides the least. */
function nameLabels({ routes, areas, structures }, [xs, ys], scale) {
  const busiest = [...routes].sort((a, b) => b.ships * b.length - a.ships * a.length).filter((x) => x.length / 1000 > (routes.length > 10 ? 60 : 25) * scale);
  const named = [...busiest.map((x) => [x.id, x.marks, INK]), ...(areas.length > FEW_AREAS ? [] : areas.map((x) => [x.name, x.marks, OFF_ROUTE]))];
  const placed = [];
  for (const [name, marks, color] of named) {
    const text = name.length > 28 ? `${name.slice(0, 27)}…` : name, half = (3.3 * text.length + 4) * scale;
    const free = ([x, y]) => x - half > xs[0] && x + half < xs[1] && y - 12 * scale > ys[0] && y + 24 * scale < ys[1]
      && placed.every((other) => Math.abs(other.x - x) > half + other.half || Math.abs(other.y - y) > 18 * scale);
    const clear = ([x, y]) => structures.every(({ at }) => Math.abs(at[0] - x) > half + 4 * scale || Math.abs(at[1] - y) > 12 * scale);
    const spaces = marks.filter(free), [x, y] = spaces.find(clear) || spaces[0] || [];
    if (x !== undefined && placed.length < MOST_NAMES) placed.push({ x, y, half, text, color });
  }
  return placed.map(({ x, y, text, color }) => ({ x, y, text: safe(text), showarrow: false, font: { size: 11, color }, bgcolor: "rgba(255,255,255,0.8)" }));
}

/** The scale bar, the graticule and the north arrow of a view. */
function furniture(view) {
  const width = view[0][1] - view[0][0], step = 10 ** Math.floor(Math.log10(width / 5));
  const length = step * [5, 2, 1].find((x) => x * step <= width / 5);
  const paper = { xref: "paper", yref: "paper" }, [east, north] = northAt(view.map(([low, high]) => (low + high) / 2));
  const { path, ticks } = graticule(view);
  return {
    ticks,
    bar: { type: "rect", ...paper, x0: 0.03, x1: 0.03 + length / width, y0: 0.03, y1: 0.037, fillcolor: INK, line: { width: 1, color: "#fff" } },
    grid: { type: "path", path, layer: "below", fillcolor: "rgba(0,0,0,0)", line: { width: 0.6, color: "rgba(60,75,90,0.4)" } },
    notes: [
      { ...paper, x: 0.03, y: 0.04, xanchor: "left", yanchor: "bottom", text: metres(1000 * length), showarrow: false, bgcolor: "rgba(255,255,255,0.7)" },
      { ...paper, x: 0.04, y: 0.97, ax: -38 * east, ay: 38 * north, text: "N", arrowhead: 2, arrowwidth: 1.5, arrowcolor: INK },
    ],
  };
}

/**
 * A map of a scene that is true in shape, and at first shows the points of `extent`.
 * `traces` may depend on the view. A view that the reader has chosen outlasts a change of content.
 */
async function drawMap(id, scene, content) {
  const { water = WATER, extent = HOME, onWater = [], traces = () => [], notes = [], key = [], right = 1 } = content;
  const plot = byId(id), size = [plot.clientWidth - right - EDGE, plot.clientHeight - EDGE - 1];
  const spans = plot.view || [0, 1].map((i) => [least(extent.map((p) => p[i])), most(extent.map((p) => p[i]))]);
  const scale = (plot.view ? 1 : 1.16) * most(spans.map(([low, high], i) => (high - low) / size[i]));
  const view = spans.map(([low, high], i) => [-1, 1].map((side) => (low + high + side * scale * size[i]) / 2));
  const { bar, grid, ticks, notes: fixed } = furniture(view);
  const frame = { showgrid: false, zeroline: false, showline: true, mirror: true, linecolor: "#8894a0", ticks: "outside", ticklen: 3, tickmode: "array", tickfont: { size: 11 } };
  showKey(id, scene, water, key);
  await draw(id, [...chartTraces(scene), ...traces(view, scale)], {
    shapes: [bar, ...chartShapes(scene, water, onWater), grid],
    annotations: [...fixed, ...nameLabels(scene, view, scale), ...notes],
    dragmode: "pan",
    margin: { l: EDGE, r: right, t: 1, b: EDGE, autoexpand: false },
    xaxis: { ...frame, ...ticks[0], range: [...view[0]], tickangle: 0 },
    yaxis: { ...frame, ...ticks[1], range: [...view[1]], tickangle: -90, scaleanchor: "x" },
  }, { scrollZoom: true, doubleClick: false });

  const look = (chosen) => {
    plot.view = chosen;
    drawMap(id, scene, content);
  };
  for (const event of ["plotly_relayout", "plotly_doubleclick"]) plot.removeAllListeners(event);
  plot.on("plotly_doubleclick", () => look(null));
  plot.on("plotly_relayout", (change) => {
    if (Object.keys(change).some((name) => name.includes("range"))) look([plot.layout.xaxis.range, plot.layout.yaxis.range]);
    else if (change.autosize) look(plot.view);
  });
  const pointer = byId(`${id}-pointer`), hint = (pointer.dataset.hint ??= pointer.textContent);
  plot.onmouseleave = () => (pointer.textContent = hint);
  plot.onmousemove = ({ clientX, clientY }) => {
    const { left, top } = plot.getBoundingClientRect();
    const point = [view[0][0] + (clientX - left - EDGE) * scale, view[1][1] - (clientY - top - 1) * scale];
    if (!onGlobe(point)) return;
    const [lon, lat] = toLonLat(point), depth = depthAt(scene.chart, point);
    pointer.textContent = `${angle(lat, 1, 2)} ${angle(lon, 0, 2)}, ${depth === undefined ? "no depth given" : depth > AWASH ? `${figure(depth)} m deep` : depth > 0 ? "dries, awash or not sounded" : "land"}`;
  };
  return plot;
}
