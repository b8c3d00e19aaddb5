// Hot spots, and their change in a variant.

const HEAT = ["#fde7a0", "#fcc260", "#f68f3c", "#e35933", "#b82a50", "#78146b", "#33095a"];
const CHANGE = ["#08457e", "#3b83bd", "#a3cbe5", "#f6b79a", "#d6604d", "#8e0d25"];
const ACCIDENTS = DATA.kinds.filter((kind) => kind.accident).map((kind) => kind.id);

function spotValues(spots, kind) {
  const value = (spot) => sum((kind ? [kind] : ACCIDENTS).map((id) => spot.values[id] || 0));
  return spots.map((spot) => ({ ...spot, value: value(spot) })).filter((spot) => spot.value);
}

function kindChoices(spots) {
  const present = DATA.kinds.filter((kind) => spots.some((spot) => kind.id in spot.values));
  return [["", "All accidents"], ...present.map((kind) => [kind.id, kind.label])];
}

/** Draws each spot in the colour of its class, with the strongest on top, and a colour bar. */
function drawSpots(id, spots, colours, classOf, strength, ticks, title) {
  const traces = chartTraces();
  const order = colours.map((_, index) => index).sort((a, b) => strength(a) - strength(b));
  const text = (spot) => `${safe(spot.name)}<br>${sci(spot.value)} a year`;
  for (const sort of ["legs", "stretches", "waypoints"]) {
    for (const index of order) {
      const own = spots.filter((spot) => spot.sort === sort && classOf(spot.value) === index);
      const color = colours[index], points = own.map((spot) => middle(spot.line));
      const width = (sort === "legs" ? 2.5 : 1.5) + 3 * strength(index);
      if (sort === "waypoints") {
        traces.push(markers(points, own.map(text), { color, size: 7 + 9 * strength(index), line: { color: "#fff", width: 1.5 } }));
      } else {
        // The markers give hover text, and a size to outlines too small to see.
        traces.push(lines(own.map((spot) => spot.line), { line: { color, width } }));
        traces.push(markers(points, own.map(text), { color, opacity: 1, line: { width: 0 }, size: own.map((spot) => (Math.hypot(...[0, 1].map((i) => spot.line[0][i] - spot.line.at(-1)[i])) < 0.03 ? width + 2.5 : width)) }));
      }
    }
  }
  const colorscale = colours.flatMap((colour, index) => [[index / colours.length, colour], [(index + 1) / colours.length, colour]]);
  const colorbar = { title: { text: title }, thickness: 14, len: 0.5, tickvals: ticks.map((_, index) => index + 1), ticktext: ticks, outlinewidth: 0 };
  if (spots.length) traces.push(markers([[null, null]], [""], { color: [0], cmin: 0, cmax: colours.length, colorscale, showscale: true, colorbar }));
  const top = most(spots.map((spot) => Math.abs(spot.value)));
  const notable = spots.filter((spot) => Math.abs(spot.value) > top / 30).map((spot) => spot.line[0]);
  const names = DATA.legs.length > 30 ? [] : DATA.legs.map(({ id, line: [a, b] }) => ({
    x: 0.3 * a[0] + 0.7 * b[0], y: 0.3 * a[1] + 0.7 * b[1], text: safe(id), showarrow: false, font: { size: 10.5 }, bgcolor: "rgba(255,255,255,0.8)",
  }));
  const empty = spots.length ? [] : [{ xref: "paper", yref: "paper", x: 0.5, y: 0.97, text: "Nothing to show", showarrow: false, bgcolor: "#fff" }];
  return drawMap(id, traces, chartShapes(waterColour), [...DATA.bands.flat(), ...DATA.legs.flatMap((leg) => leg.line), ...notable], { right: 90, notes: [...names, ...empty] });
}

function showMap() {
  const spots = spotValues(DATA.spots, byId("map-kind").value);
  const lowest = Math.floor(Math.log10(most(spots.map((spot) => spot.value)))) - HEAT.length + 1;
  const classOf = (value) => Math.max(Math.floor(Math.log10(value)) - lowest, 0);
  const ticks = HEAT.slice(1).map((_, index) => `10${raised(lowest + index + 1)}`);
  drawSpots("map", spots, HEAT, classOf, (index) => (index / (HEAT.length - 1)) ** 2, ticks, "Per year");
}

function showChange() {
  const all = DATA.changes[byId("change-variant").value];
  const spots = spotValues(all, offer("change-kind", kindChoices(all), showChange).value);
  const top = Math.floor(Math.log10(most(spots.map((spot) => Math.abs(spot.value)))));
  const size = (value) => Math.max(Math.floor(Math.log10(Math.abs(value))) - top + 2, 0);
  const ticks = [`−10${raised(top)}`, `−10${raised(top - 1)}`, "0", `+10${raised(top - 1)}`, `+10${raised(top)}`];
  drawSpots("change", spots, CHANGE, (value) => (value > 0 ? 3 + size(value) : 2 - size(value)), (index) => (Math.abs(index - 2.5) - 0.5) / 2, ticks, "Change<br>per year");
}

offer("map-kind", kindChoices(DATA.spots), showMap);
showMap();
for (const [, colour, label] of [...WATER.filter(([, colour]) => DATA.depths.some((x) => waterColour(x.depth) === colour)), ...(DATA.structures.length ? [[0, "#777", "Structure"]] : []), [0, "#fff", "No depth given: counts as deep"]]) {
  const entry = document.createElement("span");
  entry.append(swatch(colour), label);
  byId("map-key").append(entry);
}
if (byId("change")) {
  offer("change-variant", Object.keys(DATA.changes).map((name) => [name, name]), showChange);
  showChange();
}
