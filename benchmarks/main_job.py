"""`omrat run` on a project, and on ten times its legs and chart.

python benchmarks/main_job.py PROJECT.omrat [THE omrat COMMAND OF ANOTHER RELEASE]
"""

import json
import statistics
import sys
import tempfile
from pathlib import Path
from typing import Any

import shapely
import shapely.affinity
from measure import OMRAT, measure


def tenfold(project: dict[str, Any], step: tuple[float, float], dense: bool) -> dict[str, Any]:
    """Ten copies of the legs, `step` degrees apart. The chart is copied along with them, or if
    `dense`, stays where it is with ten times the vertices."""
    larger = project | {"segment_data": {}, "traffic_data": {}, "depths": [], "objects": []}
    for copy in range(10):
        east, north = step[0] * (copy % 3), step[1] * (copy // 3)
        for name, leg in project["segment_data"].items():
            ends = {key: list(map(float, leg[key].split())) for key in ("Start_Point", "End_Point")}
            moved = {key: f"{lon + east} {lat + north}" for key, (lon, lat) in ends.items()}
            larger["segment_data"][f"{name}_{copy}"] = leg | moved
            larger["traffic_data"][f"{name}_{copy}"] = project["traffic_data"][name]
        for part in ("depths", "objects") if not (dense and copy) else ():
            for name, value, wkt in project[part]:
                area = shapely.affinity.translate(shapely.from_wkt(wkt), east, north)
                if dense:
                    area = area.segmentize(area.length / shapely.get_num_coordinates(area) / 10)
                larger[part].append([f"{name}_{copy}", value, shapely.to_wkt(area, 7)])
    return larger


def main(path: Path, other: list[str]) -> None:
    project = json.loads(path.read_text())
    with tempfile.TemporaryDirectory() as folder:
        run = [*OMRAT, "run", "--out", f"{folder}/results"]
        once = measure(path.name, [*run, path], 9)
        if other:  # in turns, since the machine's speed drifts
            commands = {"  this release": OMRAT, "  the other": other}
            turns = [
                [
                    measure(label, [*x, "run", path, "--out", f"{folder}/{len(label)}"], 3)
                    for label, x in commands.items()
                ]
                for _ in range(5)
            ]
            print(f"  {statistics.median(ours / theirs for ours, theirs in turns):.2f} of its time")
        sectors = ["--set", "models.drifting.rose_sectors=true"]
        print(f"  {measure('  with rose_sectors', [*run, path, *sectors]) / once:.1f} plain runs")
        for label, step, dense in (
            ("side by side", (2.2, 1.1), False),
            ("on one chart", (0.001, 0.01), True),
        ):
            (larger := Path(folder, "tenfold.omrat")).write_text(
                json.dumps(tenfold(project, step, dense))
            )
            plain = measure(f"ten times, {label}", [*run, larger], 3)
            spread = measure("  with rose_sectors", [*run, larger, *sectors], 3)
            print(f"  {plain / once:.1f} times as long; sectors cost {spread / plain:.1f} of those")


if __name__ == "__main__":
    main(Path(sys.argv[1]), sys.argv[2:])
