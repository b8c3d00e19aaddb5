"""The cost of a report, of 1000 samples, and of both on a local Dask cluster.

python benchmarks/sampling.py PROJECT.omrat
"""

import sys
import tempfile
from pathlib import Path

from measure import OMRAT, measure

CHEAP = """[uncertainty.inputs]
"causation.head_on" = { distribution = "lognormal", median = 4.9e-5, sigma = 0.5 }
"causation.overtaking" = { distribution = "lognormal", median = 1.1e-4, sigma = 0.5 }
"causation.powered_allision_cat2" = { distribution = "lognormal", median = 1.9e-4, sigma = 0.5 }
"models.drifting.blackout_rate" = { distribution = "lognormal", median = 1, sigma = 0.5 }
"traffic_growth" = { distribution = "uniform", low = 0.8, high = 1.4 }
"""
DRIFT = """"models.drifting.drift_speed_knots" = { distribution = "uniform", low = 0.5, high = 3 }
"models.drifting.repair.scale" = { distribution = "lognormal", median = 0.85, sigma = 0.5 }
"models.drifting.anchor_probability" = { distribution = "beta", alpha = 7, beta = 3 }
"""
GEOMETRY = """[uncertainty]
samples = 60
inputs."models.drifting.anchor_depth_factor" = { distribution = "uniform", low = 3, high = 8 }
"""


def main(project: Path, folder: Path) -> None:
    def study(text: str, *more: str) -> list[str | Path]:
        (folder / "study.toml").write_text(f"scenario.path = '{project.resolve()}'\n{text}")
        return [*OMRAT, "run", folder / "study.toml", "--out", folder, *more]

    plain = measure("a plain run", study(""))
    measure("with the report", study("", "--report"), 3)
    print(f"  {(folder / 'report.html').stat().st_size / 1e6:.1f} MB")
    print(f"  {measure('factors, blackouts and growth', study(CHEAP)) / plain:.1f} plain runs")
    measure("and drift speed, repair and anchoring", study(CHEAP + DRIFT), 3)
    alone = measure("60 samples that change the geometry", study(GEOMETRY, "--jobs", "1"), 1)
    for more in (["--jobs", "2"], ["--jobs", "2", "--executor", "dask"]):
        print(f"  speed-up {alone / measure(' '.join(more), study(GEOMETRY, *more), 1):.1f}")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(sys.argv[1]), Path(scratch))
