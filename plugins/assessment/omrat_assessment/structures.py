"""The accidents on structures, singly and in groups."""

from omrat_framework import Results, Structure


def structures_of(results: Results) -> dict[str, Structure]:
    scenarios = (x.scenario for x in (results, *results.periods.values()))
    return {x.id: x for scenario in scenarios for x in scenario.structures}


def names_of(structure: Structure) -> list[str]:
    """Its id, and its group if it has one."""
    group = structure.attributes.get("group")
    return [structure.id, *([] if group in (None, "") else [str(group)])]


def struck(results: Results) -> dict[str, dict[str, float]]:
    """By structure and kind, for every structure, also those that are never struck."""
    found: dict[str, dict[str, float]] = {id: {} for id in structures_of(results)}
    for kind, obstacles in results.by_obstacle.items():
        for name, frequency in obstacles.items():
            layer, _, id = name.partition("/")
            if layer == "structures" and results.kinds[kind].accident:
                found[id][kind] = frequency
    return found
