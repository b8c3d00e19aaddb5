// The lateral distributions and the fleet of one route.

function showLateral(lanes) {
  const traces = lanes.flatMap((lane) => {
    const forward = lane.direction === "forward", color = forward ? BLUE : ORANGE;
    const turned = (offsets) => offsets.map((x) => (forward ? x : -x)), perKm = (ys) => ys.map((y) => 1000 * y);
    const curve = { x: turned(lane.offsets), y: perKm(lane.density), mode: "lines", name: safe(lane.label), line: { color, width: 2 }, hoverinfo: "x+y" };
    if (!lane.observed) return [curve];
    const name = `${lane.observed.count.toLocaleString("en")} observed`;
    return [curve, { type: "bar", x: turned(lane.observed.x), y: perKm(lane.observed.y), name, marker: { color }, opacity: 0.3, hoverinfo: "x+y" }];
  });
  draw("lateral", traces, {
    title: "Across the route",
    barmode: "overlay",
    bargap: 0,
    showlegend: true,
    xaxis: axis("Metres to starboard, looking forward", { exponentformat: "none" }),
    yaxis: axis("Share of ships per km", { rangemode: "tozero" }),
  });
}

function showFleet(lanes) {
  const ships = lanes.flatMap(({ ships }) => ships.type.map((type, i) => ({ type, count: ships.count[i], from: 25 * Math.floor(ships.length[i] / 25) })));
  const total = (type) => sum(ships.filter((x) => x.type === type).map((x) => x.count));
  const named = distinct(ships.map((x) => x.type)).sort((a, b) => total(b) - total(a)).slice(0, 6);
  const groups = [...named.map((type) => [type.replace(", all ships of this type", ""), (x) => x.type === type]), ["All others", (x) => !named.includes(x.type)]];
  const traces = groups.map(([name, belongs], index) => {
    const own = ships.filter(belongs), classes = distinct(own.map((x) => x.from));
    const counts = classes.map((from) => sum(own.filter((x) => x.from === from).map((x) => x.count)));
    const hovertext = classes.map((from, i) => `${safe(name)}, ${from}–${from + 25} m<br>${Math.round(counts[i])} a year`);
    return { type: "bar", name: safe(name), x: classes.map((from) => from + 12.5), y: counts, width: 23, hovertext, hoverinfo: "text", marker: { color: index < named.length ? PALETTE[index] : "#aab2ba" } };
  });
  draw("fleet", traces, { title: "Fleet, both directions", barmode: "stack", showlegend: true, xaxis: axis("Length, m", { rangemode: "tozero" }), yaxis: axis("Ships a year", { exponentformat: "none" }) });
}

function showTraffic() {
  const parts = DATA.traffic.filter((x) => x.name === byId("traffic-leg").value);
  const { lanes } = parts[offerIfSeveral("traffic-part", numbered(parts.map((x) => x.part)), showTraffic).value];
  showLateral(lanes);
  showFleet(lanes);
}

if (DATA.traffic.length) {
  offer("traffic-leg", distinct(DATA.traffic.map((x) => x.name)).map((name) => [name, name]), showTraffic);
  showTraffic();
}
