"""Running a study, and showing its results."""

from __future__ import annotations

import json
from collections.abc import Iterator
from pathlib import Path

from qgis.core import (
    Qgis,
    QgsFillSymbol,
    QgsLineSymbol,
    QgsMarkerSymbol,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingOutputFile,
    QgsProcessingOutputHtml,
    QgsProcessingOutputNumber,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterEnum,
    QgsProcessingParameterFile,
    QgsProcessingParameterString,
    QgsProject,
    QgsProviderRegistry,
    QgsVectorLayer,
    QgsWkbTypes,
)

from .process import INSTALLED
from .project import add_layers, new_group, open_layers
from .tool import Tool, Values

# From the top of the map to the bottom.
_LAYERS = {
    "stretches": "Hot spots",
    "waypoints": "Waypoints",
    "legs": "Legs",
    "areas": "Area traffic",
    "obstacles": "Depths and structures",
}
_DASHED = {"line_color": "90,90,90", "line_style": "dash"}
_EXTRAS = {
    "Point": ("Extra points", QgsMarkerSymbol, {"name": "diamond", "color": "90,90,90"}),
    "Line": ("Extra lines", QgsLineSymbol, {**_DASHED, "line_width": "0.4"}),
    "Polygon": ("Extra outlines", QgsFillSymbol, {**_DASHED, "style": "no"}),
}
_MOST_VARIANTS = 12
_AS_GIVEN = "as in the input"


class Run(Tool):
    def writes(self, values: Values, context: QgsProcessingContext) -> tuple[str, ...]:
        return ("results.gpkg", "*/results.gpkg")

    def ask_how(self) -> None:
        methods = [_AS_GIVEN, *INSTALLED["methods"]]
        self.addParameter(
            QgsProcessingParameterEnum(
                "METHOD", "Method", methods, defaultValue=_AS_GIVEN, usesStaticStrings=True
            )
        )
        self.addParameter(QgsProcessingParameterBoolean("REPORT", "Write the report", False))
        self.addOutput(QgsProcessingOutputNumber("ACCIDENTS", "Accidents a year"))
        self.addOutput(QgsProcessingOutputFile("RESULTS", "Map layers"))
        self.addOutput(QgsProcessingOutputHtml("REPORT_FILE", "Report"))

    def method(self, values: Values, context: QgsProcessingContext) -> str | None:
        name = self.parameterAsString(values, "METHOD", context)
        return None if name in ("", _AS_GIVEN) else str(name)

    def run_study(
        self, study: Path, flags: list[str], values: Values, context: QgsProcessingContext
    ) -> Values:
        if report := self.parameterAsBool(values, "REPORT", context):
            flags = [*flags, "--report"]
        # The tool reads these two, so a study must not switch them off.
        flags += [f"--set=outputs.{name}.enabled=true" for name in ("summary", "gpkg")]
        self.omrat("run", study, "--out", self.folder, *flags, cwd=study.parent)
        summary = json.loads((self.folder / "summary.json").read_bytes())
        self.variants = list(summary.get("variants", ()))
        self.title = summary.get("title") or study.stem
        read = {(study.parent / x).resolve() for x in summary["provenance"]["inputs"]}
        for name, path in sorted(x for x in self.unsaved if x[1] in read):
            self.warn(
                f"The layer {name} has unsaved edits, and the run read {path.name} "
                "without them. Save the edits, and run again."
            )
        if self.load and len(self.variants) > _MOST_VARIANTS:
            self.feedback.pushInfo(
                f"The map gets the first {_MOST_VARIANTS} of {len(self.variants)} variants. "
                f"The others are in the folders under {self.folder}."
            )
        return {
            "ACCIDENTS": summary["accidents"],
            "RESULTS": str(self.folder / "results.gpkg"),
            "REPORT_FILE": str(self.folder / "report.html") if report else None,
        }

    def show(self, into: QgsProject) -> None:
        cases = {
            name: open_layers(self.folder / name / "results.gpkg", _LAYERS)
            for name in ("", *self.variants[:_MOST_VARIANTS])
        }
        for name in _LAYERS.keys() - {"obstacles"}:
            _share_classes([layers[name] for layers in cases.values() if name in layers])
        group = new_group(into.layerTreeRoot(), self.title)
        for index, (name, layers) in enumerate(cases.items()):
            own = new_group(group, name or "Base case", index) if self.variants else group
            stack = list(layers.values())
            above_chart = len(layers) - ("obstacles" in layers)
            stack[above_chart:above_chart] = _extras(self.folder / name / "results.gpkg")
            add_layers(into, own, stack, self.folder)
            own.setExpanded(not index)
        group.setIsMutuallyExclusive(bool(self.variants), 0)


def _extras(path: Path) -> Iterator[QgsVectorLayer]:
    """Cables and the like share one table, and QGIS draws only one sort of geometry in a layer."""
    resolve = Qgis.SublayerQueryFlag.ResolveGeometryType
    for part in QgsProviderRegistry.instance().querySublayers(str(path), resolve):
        shape = QgsWkbTypes.geometryDisplayString(QgsWkbTypes.geometryType(part.wkbType()))
        if part.name() == "features" and shape in _EXTRAS:
            title, symbol, properties = _EXTRAS[shape]
            layer = QgsVectorLayer(part.uri(), title, "ogr")
            layer.renderer().setSymbol(symbol.createSimple(properties))
            yield layer


def _share_classes(layers: list[QgsVectorLayer]) -> None:
    """A colour must mean the same in every case, so all take the classes of the worst."""
    if len(layers) > 1:
        worst = max(layers, key=lambda x: x.maximumValue(x.fields().indexOf("accidents")))
        renderer = worst.renderer().clone()
        for layer in layers:
            layer.setRenderer(renderer.clone())


class RunStudy(Run):
    NAME = "run_study"
    TITLE = "Run a study or scenario"
    HELP = (
        "Computes how often ships collide, run aground or strike a structure, from a study "
        "(.toml) or a scenario (.gpkg, .omrat or IWRAP .xml).\n"
        "The files are read as they are saved, so save your edits first. Read the warnings in "
        "the log, since each names something that affects the numbers.\n"
        "A setting is a line such as models.drifting.anchor_probability = 0.5."
    )

    def ask(self) -> None:
        kinds = "Studies and scenarios (*.toml *.gpkg *.omrat *.xml);;All files (*.*)"
        self.addParameter(
            QgsProcessingParameterFile("INPUT", "Study or scenario", fileFilter=kinds)
        )
        self.ask_how()
        self.add_advanced(
            QgsProcessingParameterString(
                "SETTINGS", "Settings, one KEY = VALUE to a line", multiLine=True, optional=True
            )
        )

    def work(self, values: Values, context: QgsProcessingContext) -> Values:
        study = self.file(values, "INPUT", context)
        if not study or not study.is_file():
            raise QgsProcessingException(f"{study}: there is no such file. Check the path.")
        flags = self.settings(values, context)
        if method := self.method(values, context):
            flags.append(f"--method={method}")
        return self.run_study(study, flags, values, context)
