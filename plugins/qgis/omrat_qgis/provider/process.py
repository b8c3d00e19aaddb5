"""Finding the omrat command, running it apart from QGIS's libraries, and stopping it."""

from __future__ import annotations

import json
import os
import re
import shlex
import shutil
import signal
import subprocess
import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from queue import Empty, SimpleQueue
from threading import Thread

from processing.core.ProcessingConfig import ProcessingConfig
from qgis.core import QgsProcessingException, QgsProcessingFeedback

SETTING = "OMRAT_FRAMEWORK_COMMAND"
# The command that wrote this plugin, and the methods that it had.
INSTALLED = json.loads(Path(__file__).with_name("installed.json").read_bytes())

_WHERE = "Settings > Options > Processing > Providers > omrat-framework"
# These would hand the command QGIS's own Python, PROJ, GDAL or Qt.
_FOREIGN = re.compile(
    r"PYTHON|__PYVENV|PROJ_|GDAL_|OGR_|CPL_|GEOTIFF_|QT_|LD_LIBRARY_PATH|LD_PRELOAD|DYLD_"
)
_PROGRESS = re.compile(r"([\w ]+): ([\d.e+]+) of (\d+) done")
_GRACE_SECONDS = 2


def find_command() -> str:
    if chosen := ProcessingConfig.getSetting(SETTING):
        if found := shutil.which(chosen):
            return str(found)
        raise QgsProcessingException(
            f"{chosen} is not a program. Under {_WHERE}, choose the omrat command, "
            "or clear the setting."
        )
    folders = os.pathsep.join([*os.get_exec_path(), str(Path.home() / ".local/bin")])
    for name in filter(None, (INSTALLED["command"], "omrat")):
        if found := shutil.which(name, path=folders):
            return str(Path(found).absolute())
    python, scripts, command = (
        ("py", r".venv\Scripts" + "\\", "omrat.exe")
        if sys.platform == "win32"
        else ("python3", ".venv/bin/", "omrat")
    )
    raise QgsProcessingException(
        "The omrat command was not found. To install it, open a terminal in the folder of "
        "omrat-framework, and run this with Python 3.11 or later:\n"
        f"    {python} -m venv .venv\n"
        f'    {scripts}pip install ".[all]"\n'
        "If you have a wheel, put its file name in place of the dot before [all]. "
        f"Then choose {scripts}{command} under {_WHERE}."
    )


def own_environment(inherited: Mapping[str, str]) -> dict[str, str]:
    kept = {name: x for name, x in inherited.items() if not _FOREIGN.match(name.upper())}
    if root := kept.get("OSGEO4W_ROOT"):  # Windows looks for libraries on the PATH
        folders = kept.get("PATH", "").split(os.pathsep)
        kept["PATH"] = os.pathsep.join(x for x in folders if not Path(x).is_relative_to(root))
    return {**kept, "PYTHONIOENCODING": "utf-8", "PYTHONUNBUFFERED": "1", "OMRAT_PROGRESS": "1"}


def run_command(command: Sequence[str], folder: Path, feedback: QgsProcessingFeedback) -> list[str]:
    """Run the command in `folder`, pass on what it says, and return its warnings."""
    feedback.pushCommandInfo(shlex.join(command))
    warnings: list[str] = []
    error: list[str] = []
    stage = ""
    with _start(command, folder) as process:
        try:
            for line in _lines(process, feedback):
                if error or line.lower().startswith("error: "):
                    error.append(line)
                elif line.startswith("warning: "):
                    warnings.append(line.partition(" ")[2])
                    feedback.pushWarning(line)
                elif progress := _PROGRESS.fullmatch(line):
                    if stage != progress[1]:
                        stage = progress[1]
                        feedback.setProgressText(f"Working on the {stage}")
                    feedback.setProgress(100 * float(progress[2]) / max(int(progress[3]), 1))
                else:  # the log would close up the spaces that align a table
                    feedback.pushConsoleInfo(line.replace(" ", "\N{NO-BREAK SPACE}"))
        except BaseException:
            _stop(process)
            raise
    if process.returncode:
        raise QgsProcessingException(
            "\n".join(error).partition(" ")[2]
            or f"{command[0]} stopped with status {process.returncode}. The log has its last words."
        )
    return warnings


def check_cancelled(feedback: QgsProcessingFeedback) -> None:
    if feedback.isCanceled():
        raise QgsProcessingException("The run was cancelled.")


def _start(command: Sequence[str], folder: Path) -> subprocess.Popen[str]:
    try:
        return subprocess.Popen(
            command,
            cwd=folder,
            env=own_environment(os.environ),
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            encoding="utf-8",
            errors="replace",
            start_new_session=True,  # so that its workers can be stopped with it
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
    except OSError as error:
        raise QgsProcessingException(
            f"{command[0]} could not be started: {error}. If it has been moved, install it "
            f"again, and choose it under {_WHERE}."
        ) from None


def _lines(process: subprocess.Popen[str], feedback: QgsProcessingFeedback) -> Iterator[str]:
    """A thread does the reading, so that a cancel is noticed while the command is silent."""
    lines: SimpleQueue[str | None] = SimpleQueue()

    def read(stream: Iterable[str]) -> None:
        for line in stream:
            lines.put(line.rstrip())
        lines.put(None)

    Thread(target=read, args=(process.stdout,), daemon=True).start()
    while True:
        check_cancelled(feedback)
        with suppress(Empty):
            if (line := lines.get(timeout=0.1)) is None:
                return
            yield line


def _stop(process: subprocess.Popen[str]) -> None:
    """End the command and its workers. Where it can be asked first, it clears its scratch files."""
    if sys.platform == "win32":
        subprocess.run(
            ["taskkill", "/PID", str(process.pid), "/T", "/F"],
            stdin=subprocess.DEVNULL,
            capture_output=True,
            creationflags=subprocess.CREATE_NO_WINDOW,
        )
    else:
        for number in (signal.SIGINT, signal.SIGKILL):
            with suppress(ProcessLookupError, PermissionError, subprocess.TimeoutExpired):
                os.killpg(process.pid, number)
                process.wait(_GRACE_SECONDS)
