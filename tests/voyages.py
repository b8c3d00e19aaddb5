"""Generated AIS whose truth is known: a fork, sailed for three days with an outage."""

from collections import Counter
from datetime import UTC, datetime

import attrs
import numpy as np

from omrat_framework import KNOT, Flow, Leg, testing

START = 1_714_521_600  # 1 May 2024
DAYS = 3
OUTAGE = (START + 30 * 3600, START + 36 * 3600)
NODES = {"south": (0, -8000), "fork": (0, 0), "west": (-6000, 6000), "east": (6000, 6000)}
LEGS = testing.scenario(
    *(
        Leg(name, NODES[a], NODES[b], Flow(), Flow(), gate_width=2000)
        for name, a, b in (
            ("south", "south", "fork"),
            ("west", "fork", "west"),
            ("east", "east", "fork"),
        )
    )
)
LANE = (300, 100)  # the mean and the deviation of every flow
TYPES = {"Cargo": (70, 110, 17, 6.0), "Tanker": (80, 190, 30, 11.5)}  # code, length, beam, draught


@attrs.frozen
class Sea:
    rows: list  # mmsi, time, lon, lat, knots, type
    passages: Counter
    turns: Counter
    faults: Counter


def sail(points, start, knots, every=60):
    """Times and positions along a route."""
    points = np.array(points, float)
    distance = np.append(0, np.cumsum(np.hypot(*np.diff(points, axis=0).T)))
    seconds = np.arange(0, distance[-1] / (knots * KNOT), every)
    return (start + seconds).astype(int), np.column_stack(
        [np.interp(seconds * knots * KNOT, distance, x) for x in points.T]
    )


def sea(seed=0, voyages=500):
    rng = np.random.default_rng(seed)
    rows, passages, turns, faults = [], Counter(), Counter(), Counter()

    def add(mmsi, times, points, knots, kind="Cargo"):
        for index, (time, (lon, lat)) in enumerate(
            zip(times.tolist(), LEGS.frame.to_lonlat(points).tolist(), strict=True)
        ):
            if not OUTAGE[0] < time < OUTAGE[1]:
                rows.append((mmsi, time, lon, lat, knots, kind if index % 7 == 3 else None))

    south, west, east = LEGS.legs
    for number in range(voyages):
        branch = west.lanes[0] if rng.random() < 0.7 else east.lanes[1]
        route = [south.lanes[0], branch] if number % 3 else [branch.opposite, south.lanes[1]]
        points = [
            x for lane in route for x in lane.points([1000, lane.length - 1000], rng.normal(*LANE))
        ]
        # The first voyages are at the limits of speed, and some pass a gate at midnight.
        knots = (1.2, 48)[number] if number < 2 else round(rng.uniform(8, 20), 1)
        start = START + rng.choice([rng.uniform(0, 22), rng.uniform(36.1, 63)]) * 3600
        if 2 <= number < 12:
            start = START + 48 * 3600 - 3000 / (knots * KNOT) + 10 * (number - 7)
        add(
            219_000_000 + number,
            *sail(points, start, knots),
            knots,
            "Tanker" if number % 4 else "Cargo",
        )
        passages.update((lane.leg.id, lane.direction) for lane in route)
        turns[route[0].leg.id, route[1].leg.id] += 1
    for number in range(0, len(rows) - 9, 97):
        mmsi, time, lon, lat, *rest = rows[number + 4]
        if rows[number][0] == rows[number + 8][0]:
            rows += [
                rows[number],
                (mmsi, time + 1, lon + 9, lat - 4, *rest),
                (mmsi, time + 2, 181, 91, *rest),
                (mmsi, time + 3, 0, 0, *rest),
            ]
            faults.update(duplicate=1, jump=1, no_position=2)
    # No passages: a long gap, a ship that cuts across, and ships that swing over the gate.
    add(
        1,
        np.array([0, 60, 7200, 7260]) + START,
        [(0, -7300), (0, -7000), (0, -1000), (0, -700)],
        10,
    )
    add(2, *sail([(-3000, -4600), (3000, -3400)], START + 9000, 10), 10)
    times = START + np.arange(0, 20 * 3600, 120)
    swing = np.column_stack([np.cos(times / 1500), np.sin(times / 1500)])
    add(3, times, (500, -4000) + 150 * swing, 0.2)
    add(4, times[:300] // 12 + START - START // 12, rng.normal((600, -4000), 12, (300, 2)), None)
    before = len(rows)
    times = np.append(np.arange(START, START + DAYS * 86_400, 300), START + DAYS * 86_400 - 1)
    add(2_190_001, times, np.tile((9000.0, 0), (len(times), 1)), None)
    add(992_191_001, *sail([(0, -7000), (0, -1000)], START, 10), 10)
    faults["not_a_ship"] = len(rows) - before
    return Sea([rows[index] for index in rng.permutation(len(rows))], passages, turns, faults)


def clock(time, form="%Y-%m-%dT%H:%M:%S"):
    return datetime.fromtimestamp(time, UTC).strftime(form)


def sizes(kind):
    return TYPES.get(kind, ("", "", "", ""))


def blank(value, instead=""):
    return instead if value is None else value


# The header of each source, and how it writes a row.
SOURCES = {
    "danish": (
        "# Timestamp,Type of mobile,MMSI,Latitude,Longitude,SOG,Name,Ship type,"
        "Width,Length,Draught",
        lambda m, t, x, y, v, k: (
            f"{clock(t, '%d/%m/%Y %H:%M:%S')},Class A,{m},{y:.6f},{x:.6f},{blank(v)},"
            f'"A, B",{blank(k, "Undefined")},{sizes(k)[2]},{sizes(k)[1]},{sizes(k)[3]}'
        ),
    ),
    "noaa": (
        "MMSI,BaseDateTime,LAT,LON,SOG,VesselType,Length,Width,Draft",
        lambda m, t, x, y, v, k: ",".join(
            map(str, (m, clock(t), y, x, blank(v, 102.3), *sizes(k)))
        ),
    ),
    "noaa_new": (
        "mmsi,base_date_time,longitude,latitude,sog,vessel_type,length,width,draft",
        lambda m, t, x, y, v, k: ",".join(
            map(str, (m, clock(t, "%Y-%m-%d %H:%M:%S"), x, y, blank(v), *sizes(k)))
        ),
    ),
    "kystverket": (
        "mmsi;date_time_utc;lon;lat;sog;cog",
        lambda m, t, x, y, v, k: f"{m};{clock(t, '%Y-%m-%d %H:%M:%S')};{x};{y};{blank(v, -99)};-99",
    ),
    "own": (
        "Skip;Tid;Øst;Nord",
        lambda m, t, x, y, v, k: f"{m};{clock(t, '%m.%d.%Y %H:%M:%S')};{x};{y}".replace(
            f"{x};{y}", f"{x};{y}".replace(".", ",")
        ),
    ),
}


def text(rows, source="danish"):
    header, line = SOURCES[source]
    return "\n".join([header, *(line(*row) for row in rows)]) + "\n"
