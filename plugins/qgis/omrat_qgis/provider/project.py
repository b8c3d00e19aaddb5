"""Layers in the user's project: adding ours, and keeping them in step with their files."""

from __future__ import annotations

import html
import sys
from collections.abc import Iterable, Sequence
from fnmatch import fnmatch
from pathlib import Path
from typing import Any

from qgis.core import (
    Qgis,
    QgsLayerTreeGroup,
    QgsMapLayer,
    QgsProcessingException,
    QgsProject,
    QgsProviderRegistry,
    QgsVectorLayer,
)

_OURS = "omrat_framework/loaded"


def file_of(layer: QgsMapLayer) -> Path | None:
    parts = QgsProviderRegistry.instance().decodeUri(layer.providerType(), layer.source())
    return Path(parts["path"]).resolve() if parts.get("path") else None


def unsaved_edits(project: QgsProject) -> set[tuple[str, Path]]:
    """The name and the file of each layer that has edits which are not saved yet."""
    return {
        (layer.name(), path)
        for layer in project.mapLayers().values()
        if _is_edited(layer) and (path := file_of(layer))
    }


def open_layers(path: Path, titles: dict[str, str]) -> dict[str, QgsVectorLayer]:
    """Those of the named layers that a GeoPackage has features in, with their stored styles."""
    present = {x.name() for x in QgsProviderRegistry.instance().querySublayers(str(path))}
    layers = {
        name: QgsVectorLayer(f"{path}|layername={name}", title, "ogr")
        for name, title in titles.items()
        if name in present
    }
    return {name: layer for name, layer in layers.items() if layer.featureCount()}


def new_group(parent: QgsLayerTreeGroup, name: str, index: int = 0) -> QgsLayerTreeGroup:
    group = parent.insertGroup(index, name)
    group.setCustomProperty(_OURS, True)
    return group


def add_layers(
    project: QgsProject, group: QgsLayerTreeGroup, layers: Iterable[QgsMapLayer], folder: Path
) -> None:
    """Add the layers of a run that wrote to `folder`. The first is drawn on top."""
    for layer in layers:
        layer.setCustomProperty(_OURS, _within(folder, layer))
        project.addMapLayer(layer, False)
        group.addLayer(layer)


def make_way(project: QgsProject, folder: Path, patterns: Sequence[str]) -> None:
    """Before a run replaces files that the project may have open."""
    for layer in _reading(project, folder, patterns):
        if _is_edited(layer):
            raise QgsProcessingException(
                f"The layer {layer.name()} has unsaved edits, and this run may replace its file. "
                "Choose another folder, or discard the edits."
            )
    if sys.platform == "win32":  # where an open file cannot be replaced
        refresh(project, folder, patterns, drop_ours=True)


def refresh(project: QgsProject, folder: Path, patterns: Sequence[str], drop_ours: bool) -> None:
    """Leave no layer showing the numbers of a file that has been replaced."""
    for layer in _reading(project, folder, patterns):
        ours = layer.customProperty(_OURS) == _within(folder, layer)  # not a subfolder's own run
        if drop_ours and ours and not _is_edited(layer):
            project.removeMapLayer(layer.id())
        else:
            layer.reload()
            layer.triggerRepaint()
    _prune(project.layerTreeRoot())


def announce(iface: Any, warnings: Sequence[str]) -> None:
    text = f"{len(warnings)} warning{'s' * (len(warnings) > 1)} may affect the numbers."
    more = "".join(f"<p>{html.escape(line)}</p>" for line in warnings)
    iface.messageBar().pushMessage("omrat-framework", text, more, Qgis.MessageLevel.Warning, 0)


def _is_edited(layer: QgsMapLayer) -> bool:
    return isinstance(layer, QgsVectorLayer) and bool(layer.isModified())


def _reading(project: QgsProject, folder: Path, patterns: Sequence[str]) -> list[QgsMapLayer]:
    layers = project.mapLayers().values()
    return [x for x in layers if any(fnmatch(_within(folder, x), name) for name in patterns)]


def _within(folder: Path, layer: QgsMapLayer) -> str:
    """The layer's file as seen from the folder, or nothing if it is elsewhere."""
    path, folder = file_of(layer), folder.resolve()
    return path.relative_to(folder).as_posix() if path and path.is_relative_to(folder) else ""


def _prune(parent: QgsLayerTreeGroup) -> None:
    for group in parent.findGroups():
        _prune(group)
        if group.customProperty(_OURS) and not group.children():
            parent.removeChildNode(group)
