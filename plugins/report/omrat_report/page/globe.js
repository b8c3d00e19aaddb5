// Longitude and latitude on the sheet. See Sheet.globe for where the polynomials come from.

const GLOBE = DATA.globe, RADIANS = Math.PI / 180;
const SIN = Math.sin(GLOBE.centre[1] * RADIANS), COS = Math.cos(GLOBE.centre[1] * RADIANS);
// The spacings that a graticule may have, in minutes of arc.
const SPACINGS = [0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1, 2, 5, 10, 20, 30, 60, 120, 300, 600, 1200, 1800, 3600];

function polynomial(terms, [a, b]) {
  const values = terms.map(([i, j]) => (a / GLOBE.reach) ** i * (b / GLOBE.reach) ** j);
  return [2, 3].map((output) => sum(terms.map((term, n) => term[output] * values[n])));
}

function toSheet([lon, lat]) {
  const across = (lon - GLOBE.centre[0]) * RADIANS, sin = Math.sin(lat * RADIANS), cos = Math.cos(lat * RADIANS);
  const view = [cos * Math.sin(across), COS * sin - SIN * cos * Math.cos(across)];
  return polynomial(GLOBE.toSheet, view.map((x) => x * GLOBE.radius));
}

/** Longitudes run on past 180, so that nothing is torn there. */
function toLonLat(point) {
  const [east, north] = polynomial(GLOBE.toView, point).map((x) => x / GLOBE.radius);
  const up = Math.sqrt(1 - east ** 2 - north ** 2);
  return [GLOBE.centre[0] + Math.atan2(east, COS * up - SIN * north) / RADIANS, Math.asin(SIN * up + COS * north) / RADIANS];
}

const onGlobe = (point) => point.every((x) => Math.abs(x) <= GLOBE.reach);

/** Degrees and minutes. `axis` is 0 for a longitude and 1 for a latitude. */
function angle(degrees, axis, decimals) {
  const signed = axis ? degrees : degrees - 360 * Math.round(degrees / 360);
  const total = +(60 * Math.abs(signed)).toFixed(decimals), whole = Math.floor(total / 60);
  const minutes = (total - 60 * whole).toFixed(decimals).padStart(decimals ? decimals + 3 : 2, "0");
  const side = total % 10800 ? ["EW", "NS"][axis][signed < 0 ? 1 : 0] : "";
  return `${whole}°${minutes}′${side}`;
}

const between = (low, high, count) => Array.from({ length: count }, (_, i) => low + (i * (high - low)) / (count - 1));

/** The meridians and parallels in a view, as a path, and where they cut its lower and left edges. */
function graticule([xs, ys]) {
  const seen = between(...xs, 9).flatMap((x) => between(...ys, 9).map((y) => [x, y])).filter(onGlobe).map(toLonLat);
  const spans = [0, 1].map((i) => [least(seen.map((p) => p[i])), most(seen.map((p) => p[i]))]);
  const ticks = [0, 1].map(() => ({ tickvals: [], ticktext: [] }));
  let path = "";
  for (const axis of seen.length > 3 ? [0, 1] : []) {
    const [low, high] = spans[axis], other = 1 - axis, edge = [xs, ys][other][0];
    const minutes = SPACINGS.find((x) => (60 * (high - low)) / x <= 7) ?? SPACINGS.at(-1), step = minutes / 60;
    const room = (spans[other][1] - spans[other][0]) / 7;
    const run = between(spans[other][0] - room, spans[other][1] + room, 25).map((x) => (other ? Math.max(Math.min(x, 90), -90) : x));
    for (let n = Math.ceil(low / step); n * step <= high; n++) {
      const line = run.map((x) => toSheet(axis ? [x, n * step] : [n * step, x]));
      path += `M${line.map((point) => point.map((x) => x.toFixed(5))).join("L")}`;
      const cut = line.findIndex((point, i) => i && point[other] > edge !== line[i - 1][other] > edge);
      if (cut < 0) continue;
      const [a, b] = [line[cut - 1], line[cut]];
      ticks[axis].tickvals.push(a[axis] + ((b[axis] - a[axis]) * (edge - a[other])) / (b[other] - a[other]));
      ticks[axis].ticktext.push(angle(n * step, axis, minutes < 0.1 ? 2 : minutes < 1 ? 1 : 0));
    }
  }
  return { path: path || "M0,0", ticks };
}

/** The unit vector of true north at a point of the sheet. */
function northAt(point) {
  const [lon, lat] = toLonLat(onGlobe(point) ? point : [0, 0]), [from, to] = [-0.005, 0.005].map((x) => toSheet([lon, lat + x]));
  const step = [to[0] - from[0], to[1] - from[1]];
  return step.map((x) => x / Math.hypot(...step));
}
