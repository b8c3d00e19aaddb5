"""Studies on large grids, and on real charts if a folder of them is named.

python benchmarks/charts.py [FOLDER]
"""

import sys
import tempfile
from pathlib import Path

import numpy as np
import rasterio
from measure import OMRAT, measure

TRAFFIC = """leg,direction,ship_type,count,speed_knots,length_m,beam_m,draught_m,air_draught_m
*,both,Cargo,900,11,90,14,5,22
*,both,Container,300,16,210,32,11,45
*,both,Tanker,150,12,180,30,10,38
*,both,Ferry,1400,17,120,22,5.5,30
*,both,Fishing,600,8,20,6,2.5,9
*,both,Tug,400,9,32,10,4,14
"""
HULL = (
    "structures = {{path = '{}', diameter_m = 4}}\n"
    "[models]\npowered.hull = true\ndrifting.hull = true"
)
REAL = {
    "US5WA22M/US5WA22M.000": "-122.49 47.32, -122.45 47.295, -122.425 47.277",
    "gebco_2014_hebrides.tif": "-7.9 56.55, -7.2 56.65, -6.7 56.8",
    "gebco_2024_cardigan_bay.asc": "-4.7 52.3, -4.45 52.5, -4.4 52.7",
    "hornsrev1_derived.geojson": "7.70 55.40, 7.76 55.49, 7.78 55.60",
}


def write_seabed(path: Path, smoothness: float, noise: float, size: int = 2000) -> None:
    """A fractal seabed, with `noise` metres of scatter from cell to cell."""
    rng = np.random.default_rng(0)
    wave = np.hypot(np.fft.fftfreq(size)[:, None], np.fft.rfftfreq(size))
    wave[0, 0] = 1
    bed = np.fft.irfft2(np.fft.rfft2(rng.normal(size=(size, size))) / wave**smoothness)
    bed = bed / bed.std() * 20 - 28 + rng.normal(0, noise, bed.shape)
    transform = rasterio.Affine(1 / size, 0, 10, 0, -1 / size, 57)
    with rasterio.open(
        path, "w", "GTiff", size, size, 1, "EPSG:4326", transform, "float32"
    ) as file:
        file.write(bed, 1)


def main(folder: Path, charts: Path | None) -> None:
    (folder / "traffic.csv").write_text(TRAFFIC)
    (folder / "lateral.csv").write_text("leg,mean_m,std_m\n*,200,120")
    studies = {charts / name: route for name, route in REAL.items()} if charts else {}
    for name, smoothness, noise in (
        ("2000x2000_rugged.tif", 1.9, 0),
        ("2000x2000_noisy.tif", 2.2, 0.5),
    ):
        write_seabed(folder / name, smoothness, noise)
        studies[folder / name] = "10.2 56.2, 10.5 56.5, 10.6 56.8"
    for path, route in studies.items():
        (folder / "legs.csv").write_text(f'id,wkt\nA,"LINESTRING ({route})"')
        (folder / "study.toml").write_text(
            '[scenario]\nlegs = {path = "legs.csv", crs = "EPSG:4326"}\n'
            'traffic = "traffic.csv"\nlateral = "lateral.csv"\n'
            + (HULL if path.suffix == ".geojson" else "depths = '{}'").format(path.resolve())
        )
        measure(
            path.name,
            [*OMRAT, "run", folder / "study.toml", "--out", folder],
            1 if "noisy" in path.name else 3,
        )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch), Path(sys.argv[1]) if sys.argv[1:] else None)
