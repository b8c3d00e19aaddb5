"""Structures and layers that come and go."""

from fnmatch import fnmatchcase
from pathlib import Path

import attrs

from omrat_framework import InputError, Scenario, Structure, gis, option, warn
from omrat_framework.geometry import parse_zone
from omrat_framework.reading import parse_area, suggest


@attrs.frozen
class NewStructures(gis.StructureSource):
    path: Path | None = option(None, help="A file of structures, if wkt is not given.")  # type: ignore[assignment]
    wkt: str | None = option(
        None, help="One structure, in longitude and latitude unless crs is set."
    )
    id: str = option("added", help="Its id.")

    def __attrs_post_init__(self) -> None:
        if (self.path is None) == (self.wkt is None):
            raise InputError("the structures need one source", "Give either path or wkt.")


def add_structures(scenario: Scenario, options: NewStructures) -> Scenario:
    """Add structures from a file or from WKT. Points and lines take a diameter or a width."""
    if options.wkt is None:
        return options.add_to(scenario)
    geometry, crs = parse_area(options.wkt), options.crs or "EPSG:4326"
    if options.edges == "drawn":
        [geometry] = gis.as_drawn([geometry], crs)
    area = gis.footprint(scenario.place(geometry, crs), options.diameter_m, options.width_m)
    attributes = {"group": options.group} if options.group else {}
    structure = Structure(options.id, area, options.clearance_m, attributes=attributes)
    return scenario.adding([structure], crs=scenario.frame.crs)


@attrs.frozen
class Removal:
    ids: tuple[str, ...] = option((), help="The structures to remove; * and ? are wildcards.")
    area: str | None = option(None, help="Only those that touch this WKT polygon.")

    def __attrs_post_init__(self) -> None:
        if not self.ids and self.area is None:
            raise InputError("nothing says what to remove", 'Give ids or area; ids = ["*"] is all.')


def remove_structures(scenario: Scenario, options: Removal) -> Scenario:
    """Remove structures by id or by area."""
    names = [structure.id for structure in scenario.structures]
    gone = set() if options.ids else set(names)
    for pattern in options.ids:
        found = [pattern] if pattern in names else [x for x in names if fnmatchcase(x, pattern)]
        if not found:
            raise InputError(f"there is no structure {pattern!r}", suggest(pattern, names))
        gone.update(found)
    if options.area is not None:
        zone = scenario.frame.zone(parse_zone(options.area))
        gone &= {x.id for x in scenario.structures if zone.intersects(x.geometry)}
        if not gone:
            warn(
                "Selectors that match nothing",
                "step remove_structures: its area",
                "Check that longitude comes first.",
            )
    return attrs.evolve(scenario, structures=[x for x in scenario.structures if x.id not in gone])


@attrs.frozen
class NewLayer(gis.Source):
    name: str = option(help="The name that models know the layer by.")


def add_layer(scenario: Scenario, options: NewLayer) -> Scenario:
    """Add a layer that the core passes on to models, such as cables or ice."""
    return gis.add_layer(scenario, options.name, options)
