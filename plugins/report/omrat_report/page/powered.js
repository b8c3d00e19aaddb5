// Three linked panels for one lane and one ship class.

const CLEAR = "#9aa5af";
const classTotal = (entry) => sum(entry.hits.map((hit) => hit[4]));

/** What the model found for this class: its rays, and its obstacles in order of distance. */
function selection(lane, index) {
  const { classes, rays, obstacles } = lane.powered, own = classes[index];
  const hits = own.hits.map(([obstacle, category, mass, distance, frequency]) => ({
    obstacle, category, mass, distance, frequency,
    name: obstacles[obstacle],
    along: distance + (category === 2 ? lane.length : 0),
    all: sum(classes.flatMap((x) => x.hits.filter((h) => h[0] === obstacle && h[1] === category).map((h) => h[4]))),
  })).sort((a, b) => a.along - b.along);
  const weight = (hit) => hit.mass + hit.frequency / (classTotal(own) || 1);
  const main = [...hits].sort((a, b) => weight(b) - weight(a)).filter((hit) => weight(hit) > 1e-6).slice(0, PALETTE.length);
  const coloured = distinct(main.map((hit) => hit.obstacle));
  return {
    lane, hits, main, draught: own.draught, miss: own.miss || 0,
    colour: (obstacle) => PALETTE[coloured.indexOf(obstacle)] || "#555",
    rays: rays.filter(([group, , depth, before]) => group === own.group && depth <= own.draught && own.draught < before)
      .map(([, obstacle, , , from, to, distance]) => ({ obstacle, from, to, distance })).sort((a, b) => a.from - b.from),
  };
}

const rayAt = (rays, offset) => rays.find((ray) => ray.from <= offset && offset <= ray.to);

/** How far along the track to draw, in metres. */
function horizon({ lane, main }) {
  return Math.max(1000, 1.15 * lane.length, 1.12 * most(main.map((hit) => hit.along)));
}

async function showOverview(chosen) {
  const { lane, rays, colour, draught } = chosen, [start, end] = lane.line;
  const ahead = [0, 1].map((i) => (end[i] - start[i]) / lane.length);
  const place = (along, offset) => [start[0] + along * ahead[0] + offset * ahead[1], start[1] + along * ahead[1] - offset * ahead[0]];
  const [port, starboard] = lane.band, fan = new Map();
  const offsets = Array.from({ length: 41 }, (_, i) => port + (i * (starboard - port)) / 40);
  // Also a ray to each obstacle that the even ones pass by.
  for (const hit of chosen.main) {
    const own = rays.filter((ray) => ray.obstacle === hit.obstacle), ray = own[own.length >> 1];
    if (ray && !offsets.some((offset) => rayAt(own, offset))) offsets.push((ray.from + ray.to) / 2);
  }
  for (const offset of offsets) {
    const ray = rayAt(rays, offset), color = ray ? colour(ray.obstacle) : CLEAR;
    fan.set(color, [...(fan.get(color) || []), [place(0, offset), place(ray ? ray.distance : horizon(chosen), offset)]]);
  }
  const points = [...new Map(DATA.powered.map((x) => [String(x.line[1]), x.line[1]])).values()];
  const arriving = (point) => DATA.powered.filter((x) => String(x.line[1]) === String(point));
  const traces = [
    ...[...fan].map(([color, list]) => lines(list, { line: { color, width: color === CLEAR ? 0.5 : 0.9 } })),
    markers(points, points.map((point) => arriving(point).map((x) => safe(laneName(x))).join("<br>")), {
      size: 13, color: points.map((point) => (String(point) === String(end) ? INK : "#fff")), line: { color: INK, width: 2 },
    }, { name: "turning points" }),
  ];
  const [x, y] = place(0.55 * lane.length, (port + starboard) / 2), [east, north] = ahead.map((step) => 1000 * step);
  const arrow = { x, y, ax: -34 * east, ay: 34 * north, text: "", arrowhead: 2, arrowwidth: 2, arrowcolor: INK };
  const extent = [...HOME, place(horizon(chosen), 0)];
  const plot = await drawMap("overview", SCENES[0], { water: waterFor(draught), traces: () => traces, extent, notes: [arrow], key: [["○ Turning point"]] });
  plot.removeAllListeners("plotly_click");
  plot.on("plotly_click", ({ points: [clicked] }) => {
    if (clicked.data.name !== "turning points") return;
    // Clicking again goes on to the next lane that arrives there.
    const lanes = arriving(points[clicked.pointNumber]);
    chooseLane(lanes[(lanes.indexOf(lane) + 1) % lanes.length]);
  });
}

function showDetail(chosen) {
  const { lane, rays, hits, main, colour } = chosen, far = horizon(chosen) / 1000;
  const box = (x0, x1, { from, to }) => [[x0, from], [x1, from], [x1, to], [x0, to], [x0, from]];
  const density = (offset) => lane.density[Math.round((offset - lane.offsets[0]) / (lane.offsets[1] - lane.offsets[0]))] || 0;
  const side = { xaxis: "x2", fill: "toself", line: { width: 0 } };
  const traces = [{ ...side, x: [0, ...lane.density, 0], y: [lane.offsets[0], ...lane.offsets, lane.offsets.at(-1)], mode: "lines", fillcolor: "#d5dbe0", hoverinfo: "skip" }];
  for (const obstacle of distinct(rays.map((ray) => ray.obstacle))) {
    const own = rays.filter((ray) => ray.obstacle === obstacle), color = colour(obstacle);
    const km = (ray) => ray.distance / 1000, fill = { fill: "toself", line: { width: 0 } };
    traces.push(
      lines(own.map((ray) => box(0, density((ray.from + ray.to) / 2), ray)), { ...side, fillcolor: color, line: { color, width: 0.5 } }),
      lines(own.map((ray) => box(0, km(ray), ray)), { ...fill, fillcolor: `${color}${color.length > 4 ? "26" : "2"}` }),
      lines(own.map((ray) => box(km(ray), Math.max(far, km(ray)), ray)), { ...fill, fillcolor: "rgba(0,0,0,0)", fillpattern: { shape: "/", size: 6, solidity: 0.18, fgcolor: "#7b8690" } }),
      lines(own.map((ray) => [[km(ray), ray.from], [km(ray), ray.to]]), { line: { color, width: 4 } }),
      markers(own.map((ray) => [km(ray), (ray.from + ray.to) / 2]), safe(lane.powered.obstacles[obstacle]), { color, size: 4 }),
    );
  }
  traces.push(markers([[0, 0]], [""], { opacity: 0 }));  // keeps the axes if no ray hits
  const shown = rays.filter((ray) => main.some((hit) => hit.obstacle === ray.obstacle));
  const range = [most([lane.offsets.at(-1), ...shown.map((ray) => ray.to)]), least([lane.offsets[0], ...shown.map((ray) => ray.from)])];
  const turn = lane.length / 1000;
  draw("detail", traces, {
    title: `Along the track: ${safe(laneName(lane))}, draught ${+chosen.draught.toFixed(1)} m`,
    showlegend: false,
    margin: { l: 50, r: 10, t: 56, b: 45 },
    xaxis: axis("Kilometres from the start of this part", { domain: [0.15, 1], range: [0, far] }),
    xaxis2: axis("Ships", { domain: [0, 0.14], showticklabels: false, showgrid: false, rangemode: "tozero" }),
    yaxis: axis("Metres to starboard", { anchor: "x2", range, exponentformat: "none" }),
    shapes: [{ type: "line", x0: turn, x1: turn, yref: "paper", y0: 0, y1: 1, line: { color: INK, width: 1.5, dash: "dot" } }],
    annotations: [{ x: turn, yref: "paper", y: 1, yanchor: "bottom", text: "Turning point", showarrow: false }],
  });
  const rest = hits.filter((hit) => !main.includes(hit)), total = (key) => sum(rest.map((hit) => hit[key]));
  fillRows("hits", [
    ...hits.filter((hit) => main.includes(hit)).map((hit) => [[swatch(colour(hit.obstacle)), hit.name], "I".repeat(hit.category), percent(hit.mass), metres(hit.distance), sci(hit.frequency), sci(hit.all)]),
    ...(total("mass") > 1e-9 ? [[[swatch("#555"), `${rest.length} more`], "", percent(total("mass")), "", sci(total("frequency")), sci(total("all"))]] : []),
    [[swatch("#d5dbe0"), "Nothing"], "", percent(chosen.miss), "", "", ""],
  ], 2);
}

/** A name in lines of about `width` letters. */
const wrapped = (name, width) => (String(name).match(new RegExp(`\\S.{0,${Math.floor(width) - 1}}(?=\\s|$)|\\S+`, "g")) ?? []).slice(0, 5).map(safe).join("<br>");

function showWaterfall({ hits, main, miss, colour }) {
  const steps = [{ name: "The whole lane", size: 1, base: 0, color: CLEAR }];
  let left = 1;
  const lose = (name, size, color) => steps.push({ name, size, base: (left -= size), color });
  for (const hit of hits.filter((x) => main.includes(x))) {
    lose(`${wrapped(hit.name, Math.max(10, 110 / (main.length + 3)))}<br>Cat. ${"I".repeat(hit.category)}, ${metres(hit.distance)}`, hit.mass, colour(hit.obstacle));
  }
  const rest = sum(hits.filter((hit) => !main.includes(hit)).map((hit) => hit.mass));
  if (rest > 1e-6) lose("All others", rest, "#555");
  steps.push({ name: "Hits nothing", size: miss, base: 0, color: "#d5dbe0" });
  // Where little is lost, show only the top of the lane, or the steps would vanish.
  const floor = miss > 0.7 && miss < 1 - 1e-6 ? 1 - 1.6 * (1 - miss) : 0;
  const column = (key) => steps.map((step) => step[key]), x = steps.map((_, index) => index);
  draw("waterfall", [{
    type: "bar", x, y: column("size"), base: column("base"), width: 0.7, text: column("size").map(percent), textposition: "outside", cliponaxis: false, hoverinfo: "skip",
    marker: { color: column("color"), line: { color: column("color"), width: 1 } },
  }], {
    title: "The lane, less each obstacle in order of distance",
    xaxis: axis("", { tickvals: x, ticktext: column("name"), tickfont: { size: steps.length > 7 ? 9.5 : 11 }, tickangle: 0, automargin: true }),
    yaxis: axis(floor ? "Share of the lane (top only)" : "Share of the lane", { tickformat: ".4~%", range: [floor, 1 + 0.09 * (1 - floor)] }),
  });
}

const laneName = (lane) => `${lane.name}, ${lane.label}`;
let draughtChosen = null;

function showPowered() {
  const chosen = selection(DATA.powered[byId("powered-part").value], byId("powered-class").value);
  showOverview(chosen);
  showDetail(chosen);
  showWaterfall(chosen);
}

/** Lists the lane's classes, and takes the draught nearest the one chosen, or else the worst class. */
function chooseLane(lane) {
  const { ships, powered: { classes } } = lane, choose = ({ target }) => chooseLane(DATA.powered[target.value]);
  const alike = (a) => (b) => a.name === b.name && a.direction === b.direction;
  const listed = (lanes, label) => lanes.map((x) => [DATA.powered.indexOf(x), label(x)]);
  const worstParts = DATA.powered.filter((x) => x === DATA.powered.find(alike(x)));
  offer("powered-lane", listed(worstParts, laneName), choose).value = DATA.powered.findIndex(alike(lane));
  offerIfSeveral("powered-part", listed(DATA.powered.filter(alike(lane)), (x) => x.part), choose).value = DATA.powered.indexOf(lane);
  const order = classes.map((_, index) => index).sort((a, b) => classes[b].draught - classes[a].draught);
  const label = (i) => `${classes[i].draught.toFixed(1)} m: ${ships.type[i]}, ${Math.round(ships.length[i])} m long`;
  const select = offer("powered-class", order.map((i) => [i, label(i)]), () => {
    draughtChosen = classes[select.value].draught;
    showPowered();
  });
  const cost = (i) => (draughtChosen === null ? -classTotal(classes[i]) : Math.abs(classes[i].draught - draughtChosen));
  select.value = order.reduce((best, i) => (cost(i) < cost(best) ? i : best));
  showPowered();
}

if (DATA.powered.length) chooseLane(DATA.powered.reduce((a, b) => (b.total > a.total ? b : a)));
