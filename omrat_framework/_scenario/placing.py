"""Bring geometry from the input into the frame, checked and repaired."""

import math
from collections.abc import Iterable, Iterator, Sequence
from typing import TypeVar

import attrs
import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from omrat_framework._base.errors import InputError, located
from omrat_framework._base.frozen import Floats
from omrat_framework._base.notices import warn
from omrat_framework._geometry.obstacles import DepthArea, Feature, Structure
from omrat_framework._reading.edges import MAX_VERTICES
from omrat_framework._scenario.areas import AreaTraffic
from omrat_framework._scenario.frame import WGS84, Frame, transform

MAX_DISTANCE = 4e6  # metres from the legs; further out, a local projection folds over

F = TypeVar("F", DepthArea, Structure, Feature, AreaTraffic)


def checked_lonlat(points: Floats, crs: str) -> Floats:
    lonlat = transform(points, crs, WGS84)
    for axis, name, low, high in ((1, "latitude", -90, 90), (0, "longitude", -360, 360)):
        for index in np.flatnonzero(~((lonlat[:, axis] >= low) & (lonlat[:, axis] <= high)))[:1]:
            if crs != WGS84:
                x, y = points[index]
                raise InputError(f"({x:g}, {y:g}) is no place on Earth", "Check the CRS.")
            raise InputError(
                f"{lonlat[index, axis]:g} is not a {name}",
                "Give degrees, longitude first. For a layer in other units or in another order, "
                "set its crs or swap_axes.",
            )
    return lonlat


def placed(features: Iterable[F], crs: str, frame: Frame) -> Iterator[F]:
    """The features in the frame. All but extra features come out as valid polygons."""
    features = list(features)
    vertices = int(shapely.get_num_coordinates([item.geometry for item in features]).sum())
    if vertices > MAX_VERTICES:
        raise InputError(
            f"there are {vertices:,} vertices, and the limit is {MAX_VERTICES:,}",
            "Clip the chart to the waterway, or simplify it.",
            place=features[0].layer,
        )
    names = [f"{feature.layer} {feature.id}" for feature in features]
    geometries = projected([feature.geometry for feature in features], crs, frame, names)
    for feature, name, geometry in zip(features, names, geometries, strict=True):
        if geometry.is_empty:
            warn("Empty geometries were left out", name)
            continue
        with located(place=name):
            usable = geometry if isinstance(feature, Feature) else _valid_area(geometry, name)
        if usable is not None:
            yield attrs.evolve(feature, geometry=usable)


def projected(
    geometries: Sequence[BaseGeometry], crs: str, frame: Frame, names: Sequence[str]
) -> list[BaseGeometry]:
    """Flat geometries in the frame. An error names the one that is out of place."""
    if not len(geometries):
        return []
    array = np.array(geometries, object)
    try:
        check_distance(checked_lonlat(shapely.get_coordinates(array), crs), frame)
    except InputError:
        for geometry, name in zip(geometries, names, strict=True):
            with located(place=name):
                check_distance(checked_lonlat(shapely.get_coordinates(geometry), crs), frame)
        raise
    return list(shapely.transform(array, lambda points: transform(points, crs, frame.crs)))


def check_distance(lonlat: Floats, frame: Frame) -> None:
    distance = frame.distance_from_centre(lonlat)
    if distance.max(initial=0) > MAX_DISTANCE:
        lon, lat = lonlat[distance.argmax()]
        raise InputError(
            f"longitude {lon:g}, latitude {lat:g} lies {distance.max() / 1000:.0f} km from the "
            f"centre of the legs, and the limit is {MAX_DISTANCE / 1000:.0f} km",
            "Check the CRS and the order of the axes (a layer has the settings crs and swap_axes), "
            "or leave out what lies that far away.",
        )


def _valid_area(geometry: BaseGeometry, name: str) -> BaseGeometry | None:
    if not isinstance(geometry, shapely.Polygon | shapely.MultiPolygon):
        parts = simple_parts(geometry)
        for part in parts:
            if not isinstance(part, shapely.Polygon):
                raise InputError(f"a {part.geom_type} has no area", "Draw it as a polygon.")
        geometry = shapely.MultiPolygon(parts)
    if geometry.is_valid:
        return geometry
    # The "structure" method unites overlapping parts, where the default would cut a hole.
    repaired = shapely.make_valid(geometry, method="structure", keep_collapsed=False)
    if repaired.is_empty or not math.isfinite(repaired.area):
        warn("Polygons with no area were left out", name, "Draw them with a width.")
        return None
    warn("Invalid polygons were repaired", name)
    return repaired


def simple_parts(geometry: BaseGeometry) -> list[BaseGeometry]:
    if not hasattr(geometry, "geoms"):
        return [geometry]
    return [simple for part in geometry.geoms for simple in simple_parts(part)]
