"""Traffic from AIS."""

from __future__ import annotations

import math
import tempfile
from pathlib import Path

from qgis.core import (
    QgsColorRampShader,
    QgsCoordinateReferenceSystem,
    QgsFillSymbol,
    QgsLineSymbol,
    QgsMapLayer,
    QgsMarkerLineSymbolLayer,
    QgsMarkerSymbol,
    QgsPalLayerSettings,
    QgsProcessing,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingOutputFile,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterExtent,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterFile,
    QgsProcessingParameterMultipleLayers,
    QgsProcessingParameterString,
    QgsProject,
    QgsRasterLayer,
    QgsRasterShader,
    QgsSingleBandPseudoColorRenderer,
    QgsVectorLayer,
    QgsVectorLayerSimpleLabeling,
)
from qgis.PyQt.QtGui import QColor

from .export import export
from .project import add_layers, new_group, open_layers
from .tool import Tool, Values

_SCENARIO, _ROUTES, _DENSITY = "scenario.gpkg", "scenario-routes.geojson", "density.tif"
_BLUES = ("#c6dbef", "#9ecae1", "#4292c6", "#2158a0", "#081d58")


class TrafficFromAis(Tool):
    NAME = "traffic_from_ais"
    TITLE = "Traffic from AIS"
    HELP = (
        "Counts a year's traffic from AIS files, and writes it as scenario.gpkg. Give that "
        "scenario to Run from layers, together with your depths and structures.\n"
        "Legs are lines with an id, and with the width of the route in width_m. If you choose no "
        "legs, they are proposed from the tracks. You can edit the proposed routes, and run the "
        "tool again with them as the legs.\n"
        "To draw the legs yourself, first make a map of the density to draw them on.\n"
        "A setting is a line such as columns.time = Tid."
    )
    FOLDER = "Folder for the scenario"

    def ask(self) -> None:
        kinds = QgsProcessing.SourceType
        for parameter in (
            QgsProcessingParameterMultipleLayers("FILES", "AIS files", kinds.TypeFile),
            QgsProcessingParameterFeatureSource(
                "LEGS", "Legs (with none, they are proposed)", [kinds.TypeVectorLine], optional=True
            ),
            QgsProcessingParameterExtent("AREA", "Waters to survey", optional=True),
            QgsProcessingParameterBoolean("DENSITY", "Only map the density of traffic", False),
        ):
            self.addParameter(parameter)
        self.add_advanced(QgsProcessingParameterFile("SHIPS", "Register of ships", optional=True))
        self.add_advanced(
            QgsProcessingParameterString(
                "SETTINGS", "Settings, one KEY = VALUE to a line", multiLine=True, optional=True
            )
        )
        self.addOutput(QgsProcessingOutputFile("FILE", "Scenario or density map"))

    def writes(self, values: Values, context: QgsProcessingContext) -> tuple[str, ...]:
        if self.parameterAsBool(values, "DENSITY", context):
            return (_DENSITY,)
        drawn = self.parameterAsSource(values, "LEGS", context) is not None
        return (_SCENARIO,) if drawn else (_SCENARIO, _ROUTES)

    def work(self, values: Values, context: QgsProcessingContext) -> Values:
        files = [Path(x).absolute() for x in self.parameterAsFileList(values, "FILES", context)]
        if not files:
            raise QgsProcessingException("Choose at least one AIS file.")
        out = self.folder / self.written[0]
        flags = [f"--out={out}", *self.settings(values, context)]
        degrees = QgsCoordinateReferenceSystem("EPSG:4326")
        if not (box := self.parameterAsExtent(values, "AREA", context, degrees)).isNull():
            edges = (box.xMinimum(), box.yMinimum(), box.xMaximum(), box.yMaximum())
            flags.append("--area=" + ",".join(f"{x:.6f}" for x in edges))
        if register := self.file(values, "SHIPS", context):
            flags.append(f"--ships={register}")
        with tempfile.TemporaryDirectory() as scratch:
            if _ROUTES in self.written:
                flags.append("--propose-legs")
            elif _SCENARIO in self.written:
                legs = self.parameterAsSource(values, "LEGS", context)
                flags.append(f"--legs={export(legs, Path(scratch), context, self.feedback)}")
            # With their folders, a year of files would be too long for a command on Windows.
            home = files[0].parent
            names = [x.name if x.parent == home else x for x in files]
            self.omrat("ais", *flags, "--", *names, cwd=home)
        return {"FILE": str(out)}

    def show(self, into: QgsProject) -> None:
        if _DENSITY in self.written:
            group = new_group(into.layerTreeRoot(), "Density from AIS")
            add_layers(into, group, [_density(self.folder / _DENSITY)], self.folder)
            return
        titles = {"legs": "Legs with traffic", "area_traffic": "Area traffic"}
        layers = open_layers(self.folder / _SCENARIO, titles)
        _draw_legs(layers["legs"])
        if "area_traffic" in layers:
            fill = {"color": "110,190,140,60", "outline_style": "no"}
            layers["area_traffic"].renderer().setSymbol(QgsFillSymbol.createSimple(fill))
        group = new_group(into.layerTreeRoot(), "Traffic from AIS")
        add_layers(into, group, layers.values(), self.folder)
        if _ROUTES in self.written:
            routes = QgsVectorLayer(str(self.folder / _ROUTES), "Proposed routes, to edit", "ogr")
            _draw_legs(routes)
            group = new_group(into.layerTreeRoot(), "Routes from AIS")
            add_layers(into, group, [routes], self.folder)
            group.setItemVisibilityChecked(False)  # the legs are in the same place


def _draw_legs(layer: QgsVectorLayer) -> None:
    """An arrow shows which way is forward."""
    colour = "245,120,30"  # stands out from the density map
    symbol = QgsLineSymbol.createSimple({"line_color": colour, "line_width": "0.6"})
    arrow = QgsMarkerLineSymbolLayer.create({"placement": "centralpoint"})
    head = {"name": "filled_arrowhead", "color": colour, "outline_style": "no", "size": "4"}
    arrow.setSubSymbol(QgsMarkerSymbol.createSimple(head))
    symbol.appendSymbolLayer(arrow)
    layer.renderer().setSymbol(symbol)
    label = QgsPalLayerSettings()
    label.fieldName, label.placement, label.dist = "id", QgsPalLayerSettings.Placement.Line, 2
    text = label.format()
    text.buffer().setEnabled(True)
    label.setFormat(text)
    layer.setLabeling(QgsVectorLayerSimpleLabeling(label))
    layer.setLabelsEnabled(True)


def _density(path: Path) -> QgsMapLayer:
    """Classes on a log scale, down from the busiest cell."""
    layer = QgsRasterLayer(str(path), "Ships a year through the cell", "gdal")
    most = layer.dataProvider().bandStatistics(1).maximumValue
    classes = [QgsColorRampShader.ColorRampItem(0, QColor(0, 0, 0, 0), "none")]
    tops = [float(f"{most / 4**rank:.1g}") for rank in range(len(_BLUES) - 1, 0, -1)]
    for rank, top in enumerate([*tops, math.inf]):
        label = f"up to {top:,g}" if top < math.inf else f"over {tops[-1]:,g}"
        classes.append(QgsColorRampShader.ColorRampItem(top, QColor(_BLUES[rank]), label))
    ramp = QgsColorRampShader(0, most, None, QgsColorRampShader.Type.Discrete)
    ramp.setColorRampItemList(classes)
    shader = QgsRasterShader()
    shader.setRasterShaderFunction(ramp)
    layer.setRenderer(QgsSingleBandPseudoColorRenderer(layer.dataProvider(), 1, shader))
    return layer
