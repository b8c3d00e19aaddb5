import json
import os
import subprocess
import sysconfig
from functools import partial
from pathlib import Path

import pytest

PYTHON = "/usr/bin/python3"
OMRAT = Path(sysconfig.get_path("scripts"), "omrat")


class Qgis:
    """One headless QGIS. Its methods are the functions of inside.py."""

    def __init__(self, process):
        self._process = process

    def __getattr__(self, scene):
        return partial(self._play, scene)

    def _play(self, scene, *arguments, **named):
        print(json.dumps([scene, arguments, named], default=str), file=self._process.stdin)
        self._process.stdin.flush()
        answer = json.loads(self._process.stdout.readline() or '{"failure": "QGIS has crashed"}')
        assert "failure" not in answer, answer["failure"]
        return answer["value"]


@pytest.fixture(scope="session")
def plugin_zip(tmp_path_factory):
    path = tmp_path_factory.mktemp("zip") / "plugin.zip"
    subprocess.run([OMRAT, "qgis-plugin", path], check=True)
    return path


@pytest.fixture(scope="session")
def started(tmp_path_factory, request):
    find = "import importlib.util as x; x.find_spec('qgis._core').name"
    plain = {"PATH": os.defpath, "LANG": "C.UTF-8"}
    probe = [PYTHON, "-I", "-c", find]
    if not Path(PYTHON).exists() or subprocess.run(probe, capture_output=True).returncode:
        pytest.skip("QGIS is not installed (Debian's package python3-qgis)")
    home = str(tmp_path_factory.mktemp("home"))
    places = dict.fromkeys(("HOME", "XDG_RUNTIME_DIR", "QGIS_CUSTOM_CONFIG_PATH"), home)
    with subprocess.Popen(
        [PYTHON, "-I", Path(__file__).with_name("inside.py")],
        env={**plain, **places, "QT_QPA_PLATFORM": "offscreen"},
        cwd=home,
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        text=True,
    ) as process:
        qgis = Qgis(process)
        qgis.install(request.getfixturevalue("plugin_zip"))
        yield qgis
        process.kill()


@pytest.fixture
def qgis(started):
    """QGIS with the plugin installed from its zip, and a blank project."""
    started.reset()
    return started
