"""The command's own process skips work, which must never show."""

import subprocess
import sys
from pathlib import Path

CASE = Path(__file__).parents[1] / "cases" / "fork.omrat"
USES_FRAMES = """
import pyogrio
import omrat_framework

@omrat_framework.hookimpl
def omrat_accident_models():
    print("frame of", len(pyogrio.read_dataframe("first/results.gpkg", layer="legs")))
    return []
"""


def run(folder, *arguments):
    command = [sys.executable, "-X", "importtime", "-m", "omrat_framework", "run", CASE, *arguments]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True, check=True)


def test_data_frames_are_imported_only_where_a_plugin_may_want_them(tmp_path):
    assert "pandas.core" not in run(tmp_path, "--out", "first").stderr
    (tmp_path / "frames.py").write_text(USES_FRAMES)
    assert "frame of 3" in run(tmp_path, "--out", "second", "--plugin", "frames.py").stdout
    first, second = ((tmp_path / x / "results.csv").read_text() for x in ("first", "second"))
    assert first == second


def test_a_worker_that_dies_as_it_starts_is_an_error_and_no_hang(tmp_path):
    (script := tmp_path / "unguarded.py").write_text(
        "import threading, omrat_framework as omrat\n"
        "threading.Thread(target=threading.Event().wait, daemon=True).start()\n"
        "with omrat.Workers(omrat.Plugins(), jobs=2) as workers:\n"
        "    list(workers.map('work', max, bytes(10**6), [b'a', b'b']))\n"
    )
    done = subprocess.run([sys.executable, script], capture_output=True, text=True, timeout=120)
    assert "A worker died" in done.stderr
