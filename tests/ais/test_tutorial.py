import re
import runpy
from pathlib import Path

from support import ROOT, close


def test_from_ais_to_a_report(follow):
    runpy.run_path("examples/ais/make_tracks.py", run_name="__main__")
    summary = follow("tutorials/ais.md")
    sample, page = summary["traffic_sample"], (ROOT / "docs/tutorials/ais.md").read_text("utf-8")
    for name, hours in sample["ship_hours"].items():
        (shown,) = re.findall(rf"^{name.replace('_', ' ')} +([\d.]+)$", page, re.MULTILINE)
        assert hours == close(float(shown), 0.01) or hours < 0.1
    assert sample["hours_covered"] == close(168, 1e-3)
    assert f"carry {sample['share_on_legs']:.0%}" in page
    (doubt,) = sample["warnings"]
    report = Path("results/report.html").read_text("utf-8")
    assert "sample is short" in doubt and doubt in report and "75%" in report
    assert summary["method"]["name"] == "detailed"
    totals = summary["totals"]
    assert totals["route_area_collision"] == 0 < totals["area_area_collision"]
    assert max(totals, key=totals.get) == "powered_grounding_cat2"
    assert Path("scenario.png").exists() and Path("edited.png").exists()
