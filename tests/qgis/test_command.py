"""`omrat qgis-plugin`, which needs no QGIS."""

import ast
import json
import sys
from pathlib import Path
from zipfile import ZipFile

import pytest


def test_the_zip_needs_only_qgis_and_its_oldest_python(cli):
    assert cli("qgis-plugin", "new folder/plugin.zip").status == 0
    with ZipFile("new folder/plugin.zip") as archive:
        files = {Path(name).name: archive.read(name) for name in archive.namelist()}
    assert "detailed" in json.loads(files["installed.json"])["methods"]
    imported = set()
    for source in (text for name, text in files.items() if name.endswith(".py")):
        for node in ast.walk(ast.parse(source, feature_version=(3, 9))):
            if isinstance(node, ast.Import):
                imported |= {x.name.split(".")[0] for x in node.names}
            elif isinstance(node, ast.ImportFrom) and not node.level:
                imported.add(node.module.split(".")[0])
    assert imported - sys.stdlib_module_names == {"qgis", "processing"}


def test_its_own_zip_is_replaced_until_it_is_edited(cli, refused):
    assert [cli("qgis-plugin", "plugin.zip").status for _ in range(2)] == [0, 0]
    with ZipFile("plugin.zip", "a") as archive:
        archive.writestr("notes.txt", "mine")
    edited = Path("plugin.zip").read_bytes()
    assert "not replaced" in refused("qgis-plugin", "plugin.zip")
    assert Path("plugin.zip").read_bytes() == edited


@pytest.mark.parametrize("content", [b"", b"my notes", b"PK\5\6" + bytes(18)])
def test_another_file_is_never_replaced(refused, content):
    Path("plugin.zip").write_bytes(content)
    assert "not replaced" in refused("qgis-plugin", "plugin.zip")
    assert Path("plugin.zip").read_bytes() == content


def test_only_a_zip_is_written(refused):
    Path("folder.zip").mkdir()
    assert "not replaced" in refused("qgis-plugin", "folder.zip")
    assert "end in .zip" in refused("qgis-plugin", "plugin")
