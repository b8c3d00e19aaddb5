// Hot spots, and their change in a variant.

const HEAT = ["#fde7a0", "#fcc260", "#f68f3c", "#e35933", "#b82a50", "#78146b", "#33095a"];
const CHANGE = ["#08457e", "#3b83bd", "#a3cbe5", "#f6b79a", "#d6604d", "#8e0d25"];
const ACCIDENTS = DATA.kinds.filter((kind) => kind.accident).map((kind) => kind.id);
const middle = (line) => [0, 1].map((i) => (line[(line.length - 1) >> 1][i] + line[line.length >> 1][i]) / 2);

/** The value at each place, by its number, of one kind or of all accidents. */
function valuesOf({ kinds }, kind) {
  const values = new Map();
  for (const [places, each] of (kind ? [kind] : ACCIDENTS).map((id) => kinds[id]).filter(Boolean)) {
    places.forEach((place, i) => values.set(place, (values.get(place) || 0) + each[i]));
  }
  return values;
}

const spotsOf = (found, kind) => [...valuesOf(found, kind)].filter(([, value]) => value).map(([place, value]) => ({ ...DATA.places[place], value }));
const decade = (value) => Math.floor(Math.log10(Math.abs(value)));
const kindChoices = ({ kinds }) => [["", "All accidents"], ...DATA.kinds.filter((kind) => kind.id in kinds).map((kind) => [kind.id, kind.label])];

/** The power of ten of the largest value in any case, so that all cases have the same colours. */
const topDecade = (cases, kind) => most(cases.map((found) => most([...valuesOf(found, kind).values()].map(decade))));

/** Draws each spot in the colour of its class, with the strongest on top, and a colour bar. */
function drawSpots(id, scene, spots, leftOut, { colours, classOf, strength, ticks, title, frame }) {
  const traces = [], onWater = [];
  const order = colours.map((_, index) => index).sort((a, b) => strength(a) - strength(b));
  const text = (spot) => `${safe(spot.name)}<br>${sci(spot.value)} a year`;
  const tiny = ({ line }) => line.every((point) => Math.hypot(point[0] - line[0][0], point[1] - line[0][1]) < 0.06);
  for (const sort of ["areas", "routes", "stretches", "waypoints"]) {
    for (const index of order) {
      const own = spots.filter((spot) => spot.sort === sort && classOf(spot.value) === index);
      if (!own.length) continue;
      const color = colours[index], marks = (marker) => markers(own.map((spot) => middle(spot.line)), own.map(text), { color, ...marker });
      const width = (sort === "routes" ? 2.5 : 1.5) + 3 * strength(index);
      if (sort === "areas") {
        onWater.push(area(joined(own), color, { opacity: scene.areas.length > FEW_AREAS ? 0.6 : 0.3 }));
        traces.push(marks({ opacity: 0 }));
      } else if (sort === "waypoints") {
        traces.push(marks({ size: 7 + 9 * strength(index), line: { color: "#fff", width: 1.5 } }));
      } else {
        // The markers give hover text, and a size to outlines too small to see.
        traces.push(lines(own.map((spot) => spot.line), { line: { color, width } }));
        traces.push(marks({ opacity: 1, line: { width: 0 }, size: own.map((spot) => (tiny(spot) ? width + 2.5 : width)) }));
      }
    }
  }
  const colorscale = colours.flatMap((colour, index) => [[index / colours.length, colour], [(index + 1) / colours.length, colour]]);
  const colorbar = { title: { text: title }, thickness: 14, len: 0.5, x: 1, tickvals: ticks.map((_, index) => index + 1), ticktext: ticks, outlinewidth: 0 };
  if (spots.length) traces.push(markers([[null, null]], [""], { color: [0], cmin: 0, cmax: colours.length, colorscale, showscale: true, colorbar }));
  const top = most(spots.map((spot) => Math.abs(spot.value)));
  return drawMap(id, scene, {
    traces: () => traces,
    onWater,
    right: 80,
    extent: frame((share) => spots.filter((spot) => Math.abs(spot.value) > share * top).flatMap((spot) => spot.line)),
    notes: spots.length ? [] : [{ xref: "paper", yref: "paper", x: 0.5, y: 0.97, text: "Nothing to show", showarrow: false, bgcolor: "#fff" }],
    key: [onWater.length && ["Areas have a paler shade of their colour."], leftOut && [`The ${figure(leftOut)} smallest hot spots are not drawn.`]],
  });
}

function showSpots(id, index) {
  const found = DATA.spots[index], kind = offer(`${id}-kind`, kindChoices(found), () => showSpots(id, index)).value;
  const lowest = topDecade(DATA.spots, kind) - HEAT.length + 1;
  drawSpots(id, SCENES[index], spotsOf(found, kind), found.leftOut, {
    colours: HEAT,
    classOf: (value) => Math.max(decade(value) - lowest, 0),
    strength: (n) => (n / (HEAT.length - 1)) ** 2,
    ticks: HEAT.slice(1).map((_, n) => `10${raised(lowest + n + 1)}`),
    title: "Per year",
    frame: (above) => [...HOME, ...above(1 / 30)],
  });
}

function showChange(id, index) {
  const found = DATA.changes[index], kind = offer(`${id}-kind`, kindChoices(found), () => showChange(id, index)).value;
  const top = topDecade([found], kind), size = (value) => Math.max(decade(value) - top + 2, 0);
  drawSpots(id, SCENES[index], spotsOf(found, kind), found.leftOut, {
    colours: CHANGE,
    classOf: (value) => (value > 0 ? 3 + size(value) : 2 - size(value)),
    strength: (n) => (Math.abs(n - 2.5) - 0.5) / 2,
    ticks: [`−10${raised(top)}`, `−10${raised(top - 1)}`, "0", `+10${raised(top - 1)}`, `+10${raised(top)}`],
    title: "Change<br>per year",
    // Close in on what changes, with three kilometres of its surroundings.
    frame: (above) => (above(0).length ? above(1 / 100).flatMap(([x, y]) => [[x - 3, y - 3], [x + 3, y + 3]]) : HOME),
  });
}
