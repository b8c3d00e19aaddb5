"""What a type checker tells the author of a plugin."""

import re
import runpy
import shutil
from pathlib import Path

from mypy import api

from support import ROOT


def test_mypy_finds_an_author_s_mistakes_and_no_others(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copy(Path(__file__).with_name("typed_plugin.py.in"), "ours.py")
    out, *_ = api.run(["--strict", "--ignore-missing-imports", "ours.py"])
    lines = enumerate(Path("ours.py").read_text().splitlines(), 1)
    found = {int(number) for number in re.findall(r"^ours.py:(\d+): error", out, re.MULTILINE)}
    assert found == {number for number, line in lines if line.endswith("# fault")}, out


def test_the_stub_is_current():
    made = runpy.run_path(str(ROOT / "scripts" / "make_signatures.py"))
    assert made["STUB"].read_text("utf-8") == made["text"]()
