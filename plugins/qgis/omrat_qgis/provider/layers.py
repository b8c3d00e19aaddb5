"""A study made of the layers that are open in the project."""

from __future__ import annotations

import re
import shutil
from itertools import count
from pathlib import Path

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsMapLayer,
    QgsProcessing,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeatureSource,
    QgsProcessingOutputFile,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterEnum,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterFile,
    QgsProcessingParameterMultipleLayers,
    QgsProcessingParameterNumber,
    QgsProcessingParameterString,
    QgsVectorLayer,
)

from .export import export
from .project import file_of
from .runs import Run
from .tool import Values

_TYPE = QgsProcessing.SourceType
_TABLES = {"traffic": "Traffic", "lateral": "Lateral distributions"}
_RARE_TABLES = {"turns": "Turning shares", "flows": "Settings of flows"}
_SIZES = {"diameter_m": "Diameter of points", "width_m": "Width of lines"}
_SIGNS = {"as in the files": None, "depths": "depth", "elevations": "elevation"}


class RunLayers(Run):
    NAME = "run_layers"
    TITLE = "Run from layers"
    HELP = (
        "Computes how often ships collide, run aground or strike a structure, from the layers "
        "in the project. Unsaved edits count, and each layer may have its own CRS.\n"
        "Legs are lines with an id. Traffic is a table with leg, direction, ship_type, count, "
        "speed_knots, length_m, beam_m and draught_m. Lateral distributions are a table with "
        "leg, direction, mean_m and std_m. Depths have depth_m, or are a grid. Structures have "
        "diameter_m if they are points, and width_m if they are lines.\n"
        "You can also start from a scenario, such as one counted from AIS. The layers that you "
        "choose then replace the scenario's own.\n"
        "A study with copies of the layers is saved beside the results."
    )

    def ask(self) -> None:
        def source(name: str, label: str, *types: object) -> QgsProcessingParameterFeatureSource:
            return QgsProcessingParameterFeatureSource(name.upper(), label, types, optional=True)

        def several(name: str, label: str, kind: object) -> QgsProcessingParameterMultipleLayers:
            return QgsProcessingParameterMultipleLayers(name, label, kind, optional=True)

        self.addParameter(
            QgsProcessingParameterFile(
                "SCENARIO", "Scenario to start from", optional=True, extension="gpkg"
            )
        )
        self.addParameter(source("legs", "Legs", _TYPE.TypeVectorLine, _TYPE.TypeVectorPoint))
        for name, label in _TABLES.items():
            self.addParameter(source(name, label, _TYPE.TypeVector))
        self.addParameter(several("DEPTHS", "Depths", _TYPE.TypeMapLayer))
        self.addParameter(source("land", "Land", _TYPE.TypeVectorPolygon))
        self.addParameter(several("STRUCTURES", "Structures", _TYPE.TypeVectorAnyGeometry))
        self.addParameter(
            QgsProcessingParameterBoolean(
                "SELECTED", "Only the selected depths and structures, where any are selected", False
            )
        )
        self.ask_how()
        self.add_advanced(source("area_traffic", "Area traffic", _TYPE.TypeVectorPolygon))
        for name, label in _RARE_TABLES.items():
            self.add_advanced(source(name, label, _TYPE.TypeVector))
        for name, label in _SIZES.items():
            self.add_advanced(
                QgsProcessingParameterNumber(
                    name.upper(),
                    f"{label} that have no {name}, in metres",
                    QgsProcessingParameterNumber.Type.Double,
                    optional=True,
                    minValue=0,
                )
            )
        self.add_advanced(
            QgsProcessingParameterEnum("VALUES", "The depth layers hold", list(_SIGNS), False, 0)
        )
        self.add_advanced(
            QgsProcessingParameterString(
                "SETTINGS", "More lines for the study, in TOML", multiLine=True, optional=True
            )
        )
        self.addOutput(QgsProcessingOutputFile("STUDY", "Study"))

    def work(self, values: Values, context: QgsProcessingContext) -> Values:
        # A new folder each time, since the user may have built on the study of an earlier run.
        self.inputs = next(x for n in count(1) if not (x := self.folder / f"inputs.{n}").exists())
        self.inputs.mkdir()
        study = self.inputs / "study.toml"
        try:
            study.write_text(self._study(values, context), encoding="utf-8")
            return {**self.run_study(study, [], values, context), "STUDY": str(study)}
        except QgsProcessingException:
            if self.feedback.isCanceled() or not study.exists():
                shutil.rmtree(self.inputs, ignore_errors=True)
            raise

    def _study(self, values: Values, context: QgsProcessingContext) -> str:
        def copy(name: str, table: bool = False) -> Path | None:
            if values.get(name.upper()) in (None, ""):
                return None
            if (source := self.parameterAsSource(values, name.upper(), context)) is None:
                raise QgsProcessingException(self.invalidSourceError(values, name.upper()))
            return self._copy(source, context, table=table)

        def copies(name: str, options: Values) -> list[Values]:
            selected = self.parameterAsBool(values, "SELECTED", context)
            layers = self.parameterAsLayerList(values, name, context)
            return [{**self._entry(layer, selected, context), **options} for layer in layers]

        base = self.file(values, "SCENARIO", context)
        legs = copy("legs")
        if not base and not legs:
            raise QgsProcessingException("Choose a layer of legs, or a scenario to start from.")
        sign = list(_SIGNS.values())[self.parameterAsEnum(values, "VALUES", context)]
        depths = copies("DEPTHS", {"values": sign})
        if land := copy("land"):
            depths.append({"path": land, "depth_m": 0})
        sizes = {x: self.parameterAsDouble(values, x.upper(), context) or None for x in _SIZES}
        scenario = {  # with dotted keys, to which the user's own lines can add options
            "path": base,
            "legs.path": legs,
            **{f"{name}.path": copy(name, table=True) for name in (*_TABLES, *_RARE_TABLES)},
            "area_traffic.path": copy("area_traffic"),
            "depths": depths,
            "structures": copies("STRUCTURES", sizes),
        }
        opened = context.project()
        study = {
            "title": (opened and (opened.title() or opened.baseName())) or "Accident frequencies",
            "method": self.method(values, context),
            **{f"scenario.{name}": value for name, value in scenario.items()},
        }
        lines = [f"{key} = {_toml(value)}" for key, value in study.items() if value]
        return "\n".join([*lines, self.parameterAsString(values, "SETTINGS", context), ""])

    def _copy(
        self,
        source: QgsProcessingFeatureSource,
        context: QgsProcessingContext,
        only: list[int] | None = None,
        table: bool = False,
    ) -> Path:
        self.unsaved = {x for x in self.unsaved if x[0] != source.sourceName()}  # these edits count
        return export(source, self.inputs, context, self.feedback, only, table).relative_to(
            self.inputs
        )

    def _entry(self, layer: QgsMapLayer, selected: bool, context: QgsProcessingContext) -> Values:
        if isinstance(layer, QgsVectorLayer):
            only = layer.selectedFeatureIds() if selected else None
            return {"path": self._copy(QgsProcessingFeatureSource(layer, context), context, only)}
        if layer.providerType() != "gdal" or not (path := file_of(layer)) or not path.is_file():
            raise QgsProcessingException(
                f"The layer {layer.name()} is not a grid in a file. Export it as a GeoTIFF."
            )
        variable = re.fullmatch(r"NETCDF:.+:(\w+)", layer.source(), re.IGNORECASE)
        crs = layer.crs().toWkt(QgsCoordinateReferenceSystem.WktVariant.WKT_PREFERRED)
        return {"path": path, "crs": crs or None, "variable": variable and variable[1]}


def _toml(value: object) -> str:
    if isinstance(value, dict):
        pairs = (f"{key} = {_toml(x)}" for key, x in value.items() if x is not None)
        return f"{{ {', '.join(pairs)} }}"
    if isinstance(value, list):
        return f"[{', '.join(map(_toml, value))}]"
    if isinstance(value, (int, float)):
        return repr(value)
    text = value.as_posix() if isinstance(value, Path) else str(value)
    return '"' + re.sub(r'["\\\x00-\x1f\x7f]', lambda x: f"\\u{ord(x[0]):04x}", text) + '"'
