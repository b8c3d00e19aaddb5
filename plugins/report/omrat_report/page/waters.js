// The map of the inputs: depths against a draught, structures, lanes and area traffic.

const CROWDS = [0.1, 0.25, 0.45, 0.7].map((opacity) => `rgba(47,125,79,${opacity})`);

const covers = (name, [x, y], half, scale) => Math.abs(name.at[0] - x) < name.half + half && Math.abs(name.at[1] - y) < 13 * scale;

/** The chart's names of bays, channels and headlands, as many as there is room for. */
function placeNames({ places }, [xs], scale) {
  const shown = [];
  for (const { name, at } of [...places].sort((a, b) => a.name.length - b.name.length)) {
    const half = 2.9 * name.length * scale;
    if (at[0] - half > xs[0] && at[0] + half < xs[1] && !shown.some((other) => covers(other, at, half, scale))) shown.push({ name, at, half });
  }
  return shown;
}

/** Depths in figures, at even spaces across the view and only where they hold all round. */
function soundings(chart, [xs, ys], scale, names) {
  const points = between(...ys, 15).slice(1, -1).flatMap((y, row) => between(...xs, 31).slice(1, -1).filter((_, i) => (i + row) % 2).map((x) => [x, y]));
  const found = points.filter((at) => !names.some((name) => covers(name, at, 10 * scale, scale))).map((at) => ({ at, depth: depthAt(chart, at) }))
    .filter(({ at: [x, y], depth }) => depth > AWASH && [-7, 7].every((pixels) => depthAt(chart, [x + pixels * scale, y]) >= depth));
  const text = found.map(({ depth }) => `<i>${depth < 21 ? Math.floor(depth * 10 + 1e-6) / 10 : Math.floor(depth)}</i>`);
  return markers(found.map((x) => x.at), text, {}, { name: "depths", mode: "text", hoverinfo: "skip", textfont: { size: 9.5, color: "#55687a" } });
}

function lettering(names) {
  const textfont = { size: 10.5, color: "#1d3f5e", shadow: "0 0 2px #fff, 0 0 2px #fff, 0 0 3px #fff" };
  return markers(names.map((x) => x.at), names.map((x) => `<i>${safe(x.name)}</i>`), {}, { name: "places", mode: "text", hoverinfo: "skip", textfont });
}

/** An arrow on each route, pointing forward. */
function routeMarks(routes) {
  const text = routes.map((x) => `${safe(x.name)}<br>${metres(x.length)}, ${figure(x.ships)} ships a year`);
  const points = routes.map((x) => x.marks.at(-1));
  return markers(points, text, { symbol: "triangle-up", angle: routes.map((x) => x.course), size: routes.length > 60 ? 5 : 9, color: INK });
}

function showWaters() {
  const scene = SCENES[byId("waters-case").value], { chart, areas, routes, structures } = scene;
  const draught = byId("waters-draught").valueAsNumber || 0;
  const dangers = chart.dangers.filter((x) => x.depth <= draught && draught < x.around);
  const top = Math.floor(Math.log10(most(areas.map((x) => x.density))));
  const crowd = (x) => Math.max(Math.floor(Math.log10(x.density)) - top + CROWDS.length - 1, 0);
  const crowds = CROWDS.map((fill, n) => ({ fill, n, own: areas.filter((x) => x.density && crowd(x) === n) })).filter((x) => x.own.length);
  const fillOf = ({ fill }) => (areas.length > FEW_AREAS ? fill : CROWDS[0]);
  const density = (n) => figure(10 ** (top - CROWDS.length + 1 + n));
  // The chart and the structures too, as far as they lie near the traffic.
  const spans = [0, 1].map((i) => [least(HOME.map((p) => p[i])), most(HOME.map((p) => p[i]))]);
  const room = Math.max(most(spans.map(([low, high]) => high - low)) / 8, 4);
  const near = (point) => point.map((x, i) => Math.min(Math.max(x, spans[i][0] - room), spans[i][1] + room));
  drawMap("waters", scene, {
    water: waterFor(draught),
    extent: [...HOME, ...[...chart.box, ...structures.map((x) => x.at)].map(near)],
    onWater: crowds.map((x) => area(joined(x.own), fillOf(x))),
    traces: (view, scale) => [
      soundings(chart, view, scale, placeNames(scene, view, scale)),
      lettering(placeNames(scene, view, scale)),
      markers(dangers.map((x) => x.at), dangers.map((x) => `${x.depth} m`), { symbol: "cross-thin", size: 5, line: { width: 1.2, color: "#8a2a12" } }),
      markers(areas.map((x) => x.at), areas.map((x) => `${safe(x.name)}<br>${figure(x.ships)} ships present, ${figure(x.density)} per km²`), { opacity: 0, color: OFF_ROUTE }),
      routeMarks(routes),
    ],
    key: [
      ["▲ Forward direction of a route"],
      dangers.length && ["Rock, wreck or small shoal", "#8a2a12", "cross"],
      ...(areas.length > FEW_AREAS ? [["Area traffic, in ships per km²:"], ...crowds.map(({ fill, n }) => [n ? `${density(n)} or more` : `under ${density(1)}`, fill])] : []),
    ],
  });
}

offerIfSeveral("waters-case", numbered(DATA.cases), showWaters);
Object.assign(byId("waters-draught"), { value: SCENES[0].draught, onchange: showWaters });
showWaters();
