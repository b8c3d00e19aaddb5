"""Takes the manual's pictures of the examples' reports. Needs Chromium and the extra `test`."""

import shutil
import subprocess
import sys
import tempfile
from io import BytesIO
from pathlib import Path

from PIL import Image
from playwright.sync_api import sync_playwright

ROOT = Path(__file__).parents[1]
_MAP = "#where figure"
# The page, the choices to make on it, and what to take, for each picture under docs/.
PICTURES: dict[str, tuple[str, dict[str, str], str]] = {
    "report.png": ("strait/report.html", {}, _MAP),
    "tutorials/wind-farm-check.png": ("wind_farm/check.html", {"#waters-case": "farm"}, "figure"),
    "tutorials/wind-farm-map.png": ("wind_farm/report.html", {"#map-case": "farm"}, _MAP),
    "tutorials/wind-farm-sweep.png": ("wind_farm/report.html", {}, "#section-verdicts figure"),
}


def main(folder: Path) -> None:
    for command, example in (("run", "strait"), ("run", "wind_farm"), ("check", "wind_farm")):
        study = ROOT / "examples" / example / "study.toml"
        arguments = [command, str(study), "--report", "--out", str(folder / example)]
        subprocess.run([sys.executable, "-m", "omrat_framework", *arguments], check=True)
    with sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page(viewport={"width": 1100, "height": 1000})
        for name, (source, choices, part) in PICTURES.items():
            page.goto((folder / source).as_uri())
            for selector, label in choices.items():
                page.select_option(selector, label=label)
            figure = page.locator(part).first
            figure.scroll_into_view_if_needed()
            page.wait_for_timeout(2000)
            picture = Image.open(BytesIO(figure.screenshot())).convert("RGB")
            picture.quantize(256, Image.Quantize.FASTOCTREE).save(ROOT / "docs" / name)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
