"""`omrat qgis-plugin`."""

import hashlib
import json
import shutil
import sys
import sysconfig
from importlib.metadata import version
from pathlib import Path
from zipfile import ZIP_DEFLATED, BadZipFile, ZipFile

import click

from omrat_framework import InputError, Method, Plugins, staged
from omrat_framework.terminal import say

_PACKAGE = "omrat_framework_qgis"  # QGIS takes the plugin's name from its folder
_METADATA = """\
[general]
name=omrat-framework
version={version}
author=The omrat-framework project
description=How often ships collide, run aground or strike a structure, by the IWRAP method.
about=Adds tools to the Processing Toolbox. They call the omrat command, which is installed apart.
category=Analysis
qgisMinimumVersion=3.22
qgisMaximumVersion=4.99
hasProcessingProvider=yes
"""


@click.command("qgis-plugin")
@click.argument("path", metavar="FILE.zip", type=click.Path(path_type=Path))
def qgis_plugin(path: Path) -> None:
    """Write the plugin for QGIS, to install there with "Install from ZIP"."""
    if path.suffix.lower() != ".zip":
        raise InputError("QGIS installs plugins from zip files", "Let it end in .zip.", file=path)
    if path.exists() and not _is_ours(path):
        raise InputError(
            "this file was not written by omrat, or has been edited since, so it is not replaced",
            "Write to another name, or move the file away.",
            file=path,
        )
    with staged(path.parent) as stage, ZipFile(stage / path.name, "w", ZIP_DEFLATED) as archive:
        for source in sorted((Path(__file__).parent / "provider").glob("*.py")):
            archive.writestr(f"{_PACKAGE}/{source.name}", source.read_bytes())
        metadata = _METADATA.format(version=version("omrat-framework"))
        archive.writestr(f"{_PACKAGE}/metadata.txt", metadata)
        installed = {"command": _own_command(), "methods": list(Plugins().all(Method))}
        archive.writestr(f"{_PACKAGE}/installed.json", json.dumps(installed))
        archive.comment = _seal(archive)
    say(f"Wrote {path}.")
    say("In QGIS, choose Plugins > Manage and Install Plugins > Install from ZIP.")
    say("The tools are then in the Processing Toolbox, under omrat-framework.")


def _own_command() -> str | None:
    """Where this command is, since QGIS seldom has the PATH of the user's terminal."""
    if Path(sys.argv[0]).stem == "omrat" and (found := shutil.which(sys.argv[0])):
        return str(Path(found).absolute())
    return shutil.which("omrat", path=sysconfig.get_path("scripts"))


def _seal(archive: ZipFile) -> bytes:
    contents = json.dumps([(x.filename, x.CRC) for x in archive.infolist()])
    return f"omrat qgis-plugin {hashlib.sha256(contents.encode()).hexdigest()}".encode()


def _is_ours(path: Path) -> bool:
    try:
        with ZipFile(path) as archive:
            return archive.comment == _seal(archive)
    except (OSError, ValueError, NotImplementedError, BadZipFile):
        return False
