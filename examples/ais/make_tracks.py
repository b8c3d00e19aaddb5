"""Write a week of invented AIS into the folder `days`, one file for each day.

    python make_tracks.py

Ships come up a fairway from the south, follow a bend, and part at a fork. A ferry crosses the
fairway, boats fish beside it, and a few ships lie at anchor. A chart of the banks is written to
`depths.geojson`.
"""

import json
import math
from datetime import UTC, datetime
from pathlib import Path

import numpy as np
import pyproj

START = datetime(2024, 5, 6, tzinfo=UTC).timestamp()
DAY = 86_400
KNOT = 1852 / 3600

# Places are in metres east and north of 57 degrees north, 3 degrees east.
FAIRWAY = [(0, 0), (0, 14_000), (6000, 22_000)]
NORTH_BRANCH = [(6000, 22_000), (6000, 36_000)]
EAST_BRANCH = [(6000, 22_000), (19_000, 27_000)]
FERRY = [(-7000, 5000), (8000, 8000)]
FISHING_GROUND = ((11_000, 11_000), (18_000, 18_000))
BANKS = [((-2500, 15_500), (500, 19_000)), ((8500, 26_500), (11_500, 31_000))]
LANE = (250, 160)  # the mean and the deviation of a ship's offset to starboard
# The AIS code of the type, and the length, beam and draught in metres.
SHIPS = [(70, 90, 14, 5.0), (70, 180, 28, 9.5), (80, 140, 22, 8.0), (80, 240, 42, 13.0)]

_TO_DEGREES = pyproj.Transformer.from_crs("EPSG:32631", "EPSG:4326", always_xy=True)


def lonlat(points):
    east, north = np.transpose(points)
    return np.column_stack(_TO_DEGREES.transform(east + 500_000, north + 6_317_400))


def sail(route, offset, knots):
    """A position for each minute along a route, at an offset to starboard."""
    route = np.array(route, float)
    steps = np.diff(route, axis=0)
    sides = steps[:, ::-1] * (1, -1) / np.hypot(*steps.T)[:, None]
    before, after = np.vstack([sides[:1], sides]), np.vstack([sides, sides[-1:]])
    track = route + offset * (before + after) / (1 + (before * after).sum(axis=1))[:, None]
    along = np.append(0, np.cumsum(np.hypot(*np.diff(track, axis=0).T)))
    marks = np.arange(0, along[-1], 60 * knots * KNOT)
    return np.column_stack([np.interp(marks, along, x) for x in track.T])


def fish(rng, minutes):
    """A position for each minute of a boat that wanders about the fishing ground."""
    low, high = np.array(FISHING_GROUND)
    course = rng.uniform(0, 2 * math.pi) + np.cumsum(rng.normal(0, 0.2, minutes))
    steps = 60 * 4 * KNOT * np.column_stack([np.sin(course), np.cos(course)])
    free = rng.uniform(0, high - low) + np.cumsum(steps, axis=0)
    return high - np.abs(free % (2 * (high - low)) - (high - low))  # it turns at the edges


def voyages(days, seed=1):
    """What each voyage is, its MMSI, its start, its positions, and the ship's particulars."""
    rng = np.random.default_rng(seed)
    for number in range(70 * days):
        route = FAIRWAY + (NORTH_BRANCH if rng.random() < 0.65 else EAST_BRANCH)[1:]
        track = sail(route[:: rng.choice([1, -1])], rng.normal(*LANE), rng.uniform(9, 18))
        yield "route", 219_000_000 + number, rng.uniform(0, days * DAY), track, rng.choice(SHIPS)
    for hour in range(24 * days):
        track = sail(FERRY[:: (-1) ** hour], rng.normal(80, 70), rng.uniform(14, 16))
        yield "route", 219_100_000, 3600 * hour, track, (60, 110, 20, 4.5)
    for day in range(days):
        for boat in range(5):
            start = day * DAY + rng.uniform(4, 8) * 3600
            yield "fishing", 219_200_000 + boat, start, fish(rng, 480), (30, 18, 6, 2.5)
    for ship in range(2):
        place = np.tile((-4000.0, 9000 + 900 * ship), (days * 1440, 1))
        yield "anchored", 219_300_000 + ship, 0, place, SHIPS[ship]


def write_tracks(folder, days=7, seed=1):
    rng, files = np.random.default_rng(seed), [[] for _ in range(days)]
    for _, mmsi, start, track, ship in voyages(days, seed):
        particulars = ",".join(f"{x:g}" for x in ship)
        for minute, (lon, lat) in enumerate(lonlat(track + rng.normal(0, 5, track.shape))):
            if (time := int(start) + 60 * minute) < days * DAY:
                clock = datetime.fromtimestamp(START + time, UTC).isoformat()[:19]
                files[time // DAY].append(f"{mmsi},{clock},{lon:.6f},{lat:.6f},{particulars}\n")
    folder.mkdir(exist_ok=True)
    for day, rows in enumerate(files, 1):
        header = "mmsi,time,lon,lat,ship_type,length,beam,draught\n"
        (folder / f"day{day}.csv").write_text(header + "".join(rows))


def write_depths(path):
    features = []
    for number, ((west, south), (east, north)) in enumerate(BANKS, 1):
        ring = [(west, south), (east, south), (east, north), (west, north), (west, south)]
        features.append(
            {
                "type": "Feature",
                "properties": {"id": f"bank {number}", "depth_m": 3 * number},
                "geometry": {"type": "Polygon", "coordinates": [lonlat(ring).tolist()]},
            }
        )
    path.write_text(json.dumps({"type": "FeatureCollection", "features": features}))


if __name__ == "__main__":
    write_tracks(Path("days"))
    write_depths(Path("depths.geojson"))
