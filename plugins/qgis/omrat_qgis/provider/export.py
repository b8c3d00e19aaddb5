"""Copies of the project's layers, as the user sees them, for the command to read."""

from __future__ import annotations

import re
from collections.abc import Iterator
from itertools import count
from pathlib import Path

from qgis.core import (
    QgsFeature,
    QgsFeatureRequest,
    QgsField,
    QgsFields,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeatureSource,
    QgsProcessingFeedback,
    QgsVectorFileWriter,
    QgsWkbTypes,
)
from qgis.PyQt.QtCore import QVariant

from .process import check_cancelled

_ROW = "omrat_row"


def export(
    source: QgsProcessingFeatureSource,
    folder: Path,
    context: QgsProcessingContext,
    feedback: QgsProcessingFeedback,
    only: list[int] | None = None,
    table: bool = False,
) -> Path:
    """Write a layer to a new GeoPackage. Messages name that file, so it has the layer's name."""
    name = source.sourceName()
    placed = not table and source.wkbType() != QgsWkbTypes.Type.NoGeometry
    if placed and not source.sourceCrs().isValid():
        raise QgsProcessingException(
            f"The layer {name} has no CRS. Set it with Layer > Set CRS of Layer(s)."
        )
    kept = [i for i, field in enumerate(source.fields()) if field.name().lower() != "fid"]
    fields = QgsFields()
    fields.append(QgsField(_ROW, QVariant.LongLong))
    for index in kept:  # without the field's length, at which text would be cut
        fields.append(QgsField(source.fields()[index].name(), source.fields()[index].type()))
    options = QgsVectorFileWriter.SaveVectorOptions()
    options.driverName, options.layerName, options.fileEncoding = "GPKG", "layer", "UTF-8"
    options.layerOptions = [f"FID={_ROW}", "GEOMETRY_NAME=omrat_geometry", "SPATIAL_INDEX=NO"]
    path = _free_name(folder, name)
    shape = QgsWkbTypes.Type.Unknown if placed else QgsWkbTypes.Type.NoGeometry
    writer = QgsVectorFileWriter.create(
        str(path), fields, shape, source.sourceCrs(), context.transformContext(), options
    )
    try:
        for number, feature in _numbered(source, only):
            check_cancelled(feedback)
            cells, row = feature.attributes(), QgsFeature(fields)
            row.setAttributes([number, *(cells[index] for index in kept)])
            if placed and feature.hasGeometry():
                geometry = feature.geometry()
                geometry.convertToStraightSegment()
                row.setGeometry(geometry)
            if writer.hasError() or not writer.addFeature(row):
                raise QgsProcessingException(
                    f"The layer {name} could not be copied: {writer.errorMessage()}"
                )
    finally:
        del writer  # which closes the file
    return path


def _numbered(
    source: QgsProcessingFeatureSource, only: list[int] | None
) -> Iterator[tuple[int, QgsFeature]]:
    """Features keep their ids. Unsaved ones, whose ids count down from -1, come last as drawn."""
    request = QgsFeatureRequest()
    if only:
        request.setFilterFids(only)
    # The command mends invalid shapes, where Processing would stop or leave them out.
    unchecked = QgsProcessingFeatureSource.Flag.FlagSkipGeometryValidityChecks
    last, unsaved = 0, []
    for feature in source.getFeatures(request, unchecked):
        if feature.id() < 0:
            unsaved.append(feature)
        else:
            last = max(last, feature.id())
            yield feature.id(), feature
    yield from enumerate(sorted(unsaved, key=lambda x: -x.id()), last + 1)


def _free_name(folder: Path, name: str) -> Path:
    stem = re.sub(r"[^\w-]+", " ", name).strip()[:50] or "layer"
    if re.fullmatch(r"con|prn|aux|nul|(com|lpt)\d", stem.lower()):  # devices on Windows
        stem += " layer"
    paths = (folder / f"{stem}{f' {n}' * (n > 1)}.gpkg" for n in count(1))
    return next(path for path in paths if not path.exists())
