"""`omrat ais` on 20 million generated rows in the Danish format, against DuckDB alone.

python benchmarks/ais.py [FOLDER]       needs about 8 GB of disk
"""

import json
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

import duckdb
from measure import OMRAT, measure

# 4000 ships report every 20 s, in order of time, with 40% repeats. Half are moored, and the rest
# shuttle along 20 north-south routes.
DAY = """
COPY (
    SELECT strftime(TIMESTAMP '2024-05-01' + to_seconds(t), '%d/%m/%Y %H:%M:%S') AS "# Timestamp",
        'Class A' AS "Type of mobile", 219000000 + ship AS MMSI,
        round(55 + CASE WHEN moving THEN abs((t * (0.00004 + ship * 1e-8) + ship / 97) % 2 - 1)
            ELSE ship / 4000 END + hash(i) % 20 / 1e6, 6) AS Latitude,
        round(9 + ship // 2 % 20 * 0.3 + (hash(ship) % 100 + hash(ship + 1) % 100) / 1e4, 6)
            AS Longitude,
        'Under way using engine' AS "Navigational status", 0.0 AS ROT,
        CASE WHEN moving THEN round(8.6 + ship * 0.0022, 1) ELSE 0 END AS SOG, 180.0 AS COG,
        180 AS Heading, 9000000 + ship AS IMO, 'OX' || ship AS Callsign, 'SHIP ' || ship AS Name,
        CASE WHEN hash(i) % 3 = 0 THEN 'Undefined'
            ELSE ['Cargo', 'Tanker', 'Passenger', 'Fishing', 'Tug'][1 + ship % 5] END
            AS "Ship type",
        NULL AS "Cargo type", 10 + ship % 30 AS Width, 40 + ship % 250 AS Length,
        'GPS' AS "Type of position fixing device", 3 + ship % 9 AS Draught,
        'SKAGEN' AS Destination, '02/05/2024 06:00:00' AS ETA, 'AIS' AS "Data source type",
        30 AS A, 10 AS B, 5 AS C, 5 AS D
    FROM (SELECT i, i % 4000 AS ship, i % 2 = 0 AS moving, {day} * 86400 + i // 4000 * 20 AS t
        FROM (SELECT range * 3 // 5 AS i FROM range({rows})))
) TO '{path}'
"""
READ = """
import duckdb, sys
duckdb.execute('''SELECT max(COLUMNS(*)) FROM (SELECT "# Timestamp", "Type of mobile", MMSI,
    Latitude, Longitude, SOG, "Ship type", Width, Length, Draught
    FROM read_csv(?, timestampformat = '%d/%m/%Y %H:%M:%S'))''', [sys.argv[1:]]).fetchall()
"""


def generate(folder: Path) -> None:
    for name, day, rows in [("all", 0, 20_000_000), *((f"day{n}", n, 2_500_000) for n in range(8))]:
        if not (path := folder / f"{name}.csv").exists():
            duckdb.execute(DAY.format(day=day, rows=rows, path=path))
    lines = [[[9.01 + 0.3 * n, 55.2], [9.01 + 0.3 * n, 55.8]] for n in range(20)]
    features = [
        {
            "type": "Feature",
            "properties": {"id": n, "width_m": 3000},
            "geometry": {"type": "LineString", "coordinates": line},
        }
        for n, line in enumerate(lines)
    ]
    (folder / "legs.geojson").write_text(
        json.dumps({"type": "FeatureCollection", "features": features})
    )


def main(folder: Path) -> None:
    # In a process of its own, since a child's peak memory starts from its parent's.
    subprocess.run([sys.executable, __file__, folder, "generate"], check=True)
    ais = [*OMRAT, "ais", "--legs", folder / "legs.geojson", "--out", folder / "scenario.gpkg"]
    days = sorted(folder.glob("day*.csv"))
    for label, files in (
        ("20 million rows in one file", [folder / "all.csv"]),
        ("in 8 days", days),
    ):
        # In pairs, since a shared machine's speed drifts by more than the difference.
        ratios = []
        for _ in range(3):
            alone = measure(f"DuckDB alone, {label}", [sys.executable, "-c", READ, *files], 1)
            ratios.append(measure(f"omrat ais, {label}", [*ais, *files], 1) / alone)
        print(f"  {statistics.median(ratios):.1f} times as long")
    measure("omrat ais, the first 2 days", [*ais, *days[:2]], 1)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        (generate if sys.argv[2:] else main)(Path(sys.argv[1] if sys.argv[1:] else scratch))
