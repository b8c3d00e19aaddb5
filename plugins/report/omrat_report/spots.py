"""The hot spots of each case, and how they differ from those of the base case."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np
import shapely

from omrat_framework import Results
from omrat_framework.geometry import Floats
from omrat_report.names import Names
from omrat_report.shapes import Sheet, short

_NEGLIGIBLE = 1e-13
# Smaller changes than these can come from the rays falling differently.
_NOISE_ON_STRETCH, _NOISE_ON_OBSTACLE, _NOISE_ELSEWHERE = 0.1, 0.01, 0.002


class Place(NamedTuple):
    """Two cases have the same place if all of this is equal. A route that is moved is another."""

    sort: str  # routes, waypoints, stretches or areas
    id: str
    wkb: bytes


def hot_spots(results: Results) -> Iterator[tuple[list[Place], dict[str, Floats]]]:
    """For each sort of place, the places and their frequencies by kind.

    Each accident is there once: on an outline if the model says where, or else on its route, at its
    waypoint or in its area.
    """
    names, stretches = Names.of(results), results.layers["stretches"]
    outlined = [kind for kind in results.kinds if kind in stretches.columns]
    pairs = zip(stretches["layer"], stretches["obstacle"], strict=True)
    ids = [f"{layer}/{obstacle}" for layer, obstacle in pairs]
    yield _places("stretches", ids, stretches["geometry"]), {x: stretches[x] for x in outlined}
    elsewhere = [
        ("areas", results.by_area, {id: x.geometry for id, x in names.areas.items()}),
        ("routes", results.by_route, {id: x.line for id, x in names.routes.items()}),
        (
            "waypoints",
            results.by_waypoint,
            {id: shapely.Point(x.position) for id, x in names.waypoints.items()},
        ),
    ]
    for sort, by_kind, geometries in elsewhere:
        values = {
            kind: np.array([sums.get(id, 0.0) for id in geometries], float)
            for kind, sums in by_kind.items()
            if kind not in outlined
        }
        yield _places(sort, list(geometries), list(geometries.values())), values


def _places(sort: str, ids: list[str], geometries: Any) -> list[Place]:
    shapes = shapely.to_wkb(np.array(geometries, object)).tolist()
    return [Place(sort, id, wkb) for id, wkb in zip(ids, shapes, strict=True)]


class HotSpots:
    """The frequencies of all cases over one list of places, which the page then holds once."""

    def __init__(self, runs: list[Results], sheets: list[Sheet]) -> None:
        self.drawn: list[dict[str, Any]] = []  # the places that some map shows
        self._index: dict[Place, int] = {}
        self._owners: list[tuple[Place, Names, Sheet]] = []
        self._numbers: dict[int, int] = {}
        found = [self._gather(run, sheet) for run, sheet in zip(runs, sheets, strict=True)]
        size = len(self._owners)
        self._values: list[dict[str, Any]] = [
            {kind: np.bincount(at, x, size) for kind, (at, x) in each.items()} for each in found
        ]
        self._zero = np.zeros(size)
        self._outline = np.array([place.sort == "stretches" for place in self._index], bool)
        # For each place, a number that the stretches of one obstacle share.
        wholes: dict[Any, int] = {}
        self._whole = np.array([wholes.setdefault(x[:2], len(wholes)) for x in self._index], int)

    def of(self, case: int, most: int) -> dict[str, Any]:
        """The `most` largest spots of a case."""
        return self._largest(self._values[case], most)

    def changes(self, case: int, most: int) -> dict[str, Any]:
        """The `most` largest changes from the first case."""
        base, own = self._values[0], self._values[case]
        steps = {}
        for kind in {**base, **own}:
            before = base.get(kind, self._zero)
            step = own.get(kind, self._zero) - before
            change, total = (np.bincount(self._whole, x)[self._whole] for x in (step, before))
            # A small change on a stretch is real if its whole obstacle changes that way.
            borne_out = np.sign(step) * change > _NOISE_ON_OBSTACLE * total
            noise = np.where(self._outline & ~borne_out, _NOISE_ON_STRETCH, _NOISE_ELSEWHERE)
            steps[kind] = np.where(np.abs(step) > noise * before, step, 0)
        return self._largest(steps, most)

    def _gather(self, results: Results, sheet: Sheet) -> dict[str, tuple[list[int], list[float]]]:
        names = Names.of(results)
        found: dict[str, tuple[list[int], list[float]]] = {}
        for places, values in hot_spots(results):
            for place in places:
                if self._index.setdefault(place, len(self._index)) == len(self._owners):
                    self._owners.append((place, names, sheet))
            for kind, column in values.items():
                at, frequencies = found.setdefault(kind, ([], []))
                at += [self._index[place] for place in places]
                frequencies += column.tolist()
        return {kind: pair for kind, pair in found.items() if pair[0]}

    def _largest(self, values: Mapping[str, Floats], most: int) -> dict[str, Any]:
        """Places are ranked by their share of the largest of any kind, so every kind shows."""
        sizes = {kind: np.abs(x) * (np.abs(x) > _NEGLIGIBLE) for kind, x in values.items()}
        sizes = {kind: x for kind, x in sizes.items() if x.any()}
        rank = np.max([self._zero, *(x / x.max() for x in sizes.values())], axis=0)
        kept = np.sort(np.argsort(-rank, kind="stable")[:most])
        kinds = {}
        for kind, size in sizes.items():
            own = kept[size[kept] > 0]
            kinds[kind] = [[self._number(x) for x in own.tolist()], short(values[kind][own], 3)]
        return {"kinds": kinds, "leftOut": max(int(np.count_nonzero(rank)) - most, 0)}

    def _number(self, index: int) -> int:
        if index not in self._numbers:
            self._numbers[index] = len(self.drawn)
            self.drawn.append(_drawn(*self._owners[index]))
        return self._numbers[index]


def _drawn(place: Place, names: Names, sheet: Sheet) -> dict[str, Any]:
    geometry = shapely.from_wkb(place.wkb)
    if place.sort == "areas":
        return {
            "name": f"Area {place.id}",
            "sort": place.sort,
            "line": sheet.line(geometry.representative_point()),
            "path": sheet.path(geometry.simplify(2)),
        }
    if place.sort == "stretches":
        name, geometry = names.obstacle(place.id), geometry.simplify(10)
    elif place.sort == "routes":
        name, geometry = f"Route {names.route(place.id)}", geometry.simplify(1)
    else:
        name = f"Waypoint {names.waypoint(place.id)}"
    return {"name": name, "sort": place.sort, "line": sheet.line(geometry)}
