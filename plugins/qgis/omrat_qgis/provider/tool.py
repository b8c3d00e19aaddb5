"""What the tools share: the command, a folder to write to, and layers to load afterwards."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import (
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsProcessingOutputNumber,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterFolderDestination,
    QgsProject,
)
from qgis.PyQt.QtCore import QThread

from qgis import utils

from .process import find_command, run_command
from .project import announce, make_way, refresh, unsaved_edits

Values = dict[str, Any]


class Tool(QgsProcessingAlgorithm):
    """A tool says what it asks for in `ask`, calls the command in `work`, and `show`s the files."""

    NAME = TITLE = HELP = ""
    FOLDER = "Folder for the results"

    def ask(self) -> None:
        raise NotImplementedError

    def writes(self, values: Values, context: QgsProcessingContext) -> tuple[str, ...]:
        """The files of layers that the run will write in its folder, as patterns."""
        raise NotImplementedError

    def work(self, values: Values, context: QgsProcessingContext) -> Values:
        raise NotImplementedError

    def show(self, into: QgsProject) -> None:
        raise NotImplementedError

    def name(self) -> str:
        return self.NAME

    def displayName(self) -> str:
        return self.TITLE

    def shortHelpString(self) -> str:
        return self.HELP

    def createInstance(self) -> Tool:
        return type(self)()

    def validateInputCrs(self, *_: object) -> bool:
        """Each layer may have its own CRS."""
        return True

    def initAlgorithm(self, configuration: object = None) -> None:
        self.ask()
        self.addParameter(QgsProcessingParameterBoolean("LOAD", "Add the layers to the map", True))
        self.addParameter(QgsProcessingParameterFolderDestination("OUTPUT", self.FOLDER))
        self.addOutput(QgsProcessingOutputNumber("WARNINGS", "Number of warnings"))

    def add_advanced(self, parameter: QgsProcessingParameterDefinition) -> None:
        parameter.setFlags(parameter.flags() | QgsProcessingParameterDefinition.Flag.FlagAdvanced)
        self.addParameter(parameter)

    def prepareAlgorithm(
        self, values: Values, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> bool:
        self.command = find_command()
        self.folder = Path(self.parameterAsFileOutput(values, "OUTPUT", context)).absolute()
        self.load = self.parameterAsBool(values, "LOAD", context)
        self.written = self.writes(values, context)
        self.warnings: list[str] = []
        self.unsaved: set[tuple[str, Path]] = set()
        if opened := _own_project(context):
            self.unsaved = unsaved_edits(opened)
            make_way(opened, self.folder, self.written)
        return True

    def processAlgorithm(
        self, values: Values, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> Values:
        self.feedback = feedback
        try:
            self.folder.mkdir(parents=True, exist_ok=True)
            outputs = self.work(values, context)
        except OSError as error:
            raise QgsProcessingException(
                f"{error.filename or self.folder}: {error.strerror}. Choose another folder."
            ) from None
        self.outputs = {**outputs, "OUTPUT": str(self.folder), "WARNINGS": len(self.warnings)}
        return self.outputs

    def postProcessAlgorithm(
        self, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> Values:
        if opened := _own_project(context):
            refresh(opened, self.folder, self.written, drop_ours=self.load)
            if self.load:
                self.show(opened)
            if self.warnings and utils.iface:  # the dialog may have closed, and its log with it
                announce(utils.iface, self.warnings)
        return self.outputs

    def omrat(self, *arguments: object, cwd: Path | None = None) -> None:
        command = [self.command, *map(str, arguments)]
        self.warnings += run_command(command, cwd or self.folder, self.feedback)

    def warn(self, text: str) -> None:
        self.warnings.append(text)
        self.feedback.pushWarning(f"warning: {text}")

    def file(self, values: Values, name: str, context: QgsProcessingContext) -> Path | None:
        text = self.parameterAsFile(values, name, context)
        return Path(text).absolute() if text else None

    def settings(self, values: Values, context: QgsProcessingContext) -> list[str]:
        lines = self.parameterAsString(values, "SETTINGS", context).splitlines()
        return [f"--set={line}" for line in lines if line.strip()]


def _own_project(context: QgsProcessingContext) -> QgsProject | None:
    """The project, unless this is a step of a model, in a thread that may not touch it."""
    opened = context.project()
    return opened if opened and opened.thread() == QThread.currentThread() else None
