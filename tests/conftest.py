import importlib
import json
import re
import shlex
import shutil
import textwrap
from pathlib import Path
from typing import NamedTuple

import pytest

from omrat_framework._cli import main
from support import ROOT

BLOCK = re.compile(r"^( *)```(\w+)(?: file=(\S+))?\n(.*?)^\1```", re.MULTILINE | re.DOTALL)


class Outcome(NamedTuple):
    status: int
    out: str
    err: str


@pytest.fixture
def cli(capsys, monkeypatch, tmp_path):
    """Runs `omrat` in this process, in a scratch folder."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        with pytest.raises(SystemExit) as stop:
            main([str(argument) for argument in arguments])
        return Outcome(stop.value.code, *capsys.readouterr())

    return run


@pytest.fixture
def refused(cli):
    """Runs `omrat`, expects exit 2 with a single message, and returns that."""

    def run(*arguments):
        status, _, err = cli(*arguments)
        lines = [line for line in err.splitlines() if not line.endswith(" done")]
        assert (status, len(lines)) == (2, 1), err
        return lines[0]

    return run


@pytest.fixture
def install(tmp_path, monkeypatch):
    """Makes a module look like an installed distribution with an entry point."""
    site = tmp_path / "site"
    site.mkdir()
    monkeypatch.syspath_prepend(site)

    def run(name, source):
        (site / f"{name}.py").write_text(source)
        (info := site / f"{name}-1.2.dist-info").mkdir()
        (info / "METADATA").write_text(f"Metadata-Version: 2.1\nName: {name}\nVersion: 1.2\n")
        (info / "entry_points.txt").write_text(f"[omrat.plugins]\n{name} = {name}\n")

    return run


@pytest.fixture
def follow(cli, tmp_path, monkeypatch):
    """Does what a page says, block by block. Returns the summary of its last run."""
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.syspath_prepend(tmp_path)

    def run(page):
        for _, language, name, code in BLOCK.findall((ROOT / "docs" / page).read_text("utf-8")):
            code = textwrap.dedent(code)
            if name:
                with Path(name).open("a", encoding="utf-8") as file:
                    file.write(code)
            elif language == "python":
                importlib.invalidate_caches()
                exec(code, {})
            elif language == "sh":
                for line in code.splitlines():
                    status, _, err = cli(*shlex.split(line)[1:])
                    assert status == 0, err
        summary = Path("results/summary.json")
        return json.loads(summary.read_text()) if summary.exists() else None

    return run


@pytest.fixture
def strait(cli):
    off = ("drifting.hull", "drifting.rose_sectors", "powered.hull")
    quick = [f"--set=models.{option}=false" for option in off]
    assert cli("convert", ROOT / "examples/strait/study.toml", "strait.gpkg", *quick).status == 0
