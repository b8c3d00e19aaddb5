"""The yearly rate of oil spills above given sizes."""

from collections.abc import Iterator, Mapping
from typing import Any

import attrs
import numpy as np

from omrat_framework import (
    Analysis,
    AreaTraffic,
    InputError,
    Lane,
    Plugins,
    Results,
    Section,
    Selection,
    Table,
    hookimpl,
    option,
)
from omrat_framework.geometry import Floats
from omrat_framework.reading import Node, folded, suggest
from omrat_framework.terminal import return_period

_POWERED = (
    *("head_on", "overtaking", "crossing", "merging", "bend"),
    *("route_area_collision", "area_area_collision", "area_allision"),
    *(f"powered_{x}_cat{number}" for x in ("grounding", "allision") for number in (1, 2)),
)
_DRIFTING = tuple(f"{of}drifting_{x}" for of in ("", "area_") for x in ("grounding", "allision"))


@attrs.frozen
class Options:
    sizes_m3: tuple[float, ...] = option(
        (50.0, 500.0, 5000.0), help="Count spills above each of these.", unit="m3", minimum=0
    )
    tanker_oil_m3_per_m: float = option(
        80.0, help="Oil on board a tanker, for each metre of its length.", unit="m3/m", minimum=0
    )
    other_oil_m3: float = option(100.0, help="Oil on board other ships.", unit="m3", minimum=0)
    oil_m3_by_ship_type: Mapping[str, float] = option(
        {},
        help="Oil on board by type or group. It beats the traffic's own column oil_m3.",
        unit="m3",
        minimum=0,
    )
    fractions: tuple[float, ...] = option(
        (0.0, 0.1, 0.3, 1.0),
        help="The share of the oil that each outcome spills.",
        minimum=0,
        maximum=1,
    )
    chances: tuple[float, ...] = option(
        (0.97, 0.01, 0.01, 0.01),
        help="The chance of each outcome under power.",
        minimum=0,
        maximum=1,
    )
    drifting_chances: tuple[float, ...] = option(
        (0.98, 0.02, 0.0, 0.0), help="The chance of each outcome adrift.", minimum=0, maximum=1
    )
    chances_by_kind: Mapping[str, tuple[float, ...]] = option(
        {},
        help="Chances for single kinds. A plugin's kinds spill only if named here.",
        minimum=0,
        maximum=1,
    )

    def __attrs_post_init__(self) -> None:
        for kind, chances in self.by_kind().items():
            if len(chances) != len(self.fractions) or abs(sum(chances) - 1) > 0.011:
                raise InputError(
                    f"the chances for {kind} are {list(chances)}",
                    f"Give one for each of the {len(self.fractions)} fractions, adding up to 1.",
                )

    def by_kind(self) -> dict[str, tuple[float, ...]]:
        return (
            dict.fromkeys(_POWERED, self.chances)
            | dict.fromkeys(_DRIFTING, self.drifting_chances)
            | dict(self.chances_by_kind)
        )

    def on_board(self, lane: Lane | AreaTraffic) -> Floats:
        ships, named = lane.ships, {folded(name): x for name, x in self.oil_m3_by_ship_type.items()}
        oil = np.where(
            ships.matches(["tanker"]), self.tanker_oil_m3_per_m * ships.length, self.other_oil_m3
        )
        for index, own in enumerate(ships.attributes.get("oil_m3", ())):
            if own is not None:
                oil[index] = Node(own, place=f"{lane.describe(index)}, oil_m3").number(
                    minimum=0, maximum=1e7
                )
        pairs = zip(ships.type, ships.group, oil, strict=True)
        return np.array(
            [named.get(folded(name), named.get(folded(group), x)) for name, group, x in pairs]
        )


def spills(results: Results, options: Options, plugins: Plugins) -> dict[str, Any]:
    for kind in options.chances_by_kind:
        if kind not in plugins.kinds:
            raise InputError(
                f"chances_by_kind has the unknown kind {kind!r}", suggest(kind, plugins.kinds)
            )
    Selection(ship_types=tuple(options.oil_m3_by_ship_type)).report_misses(
        results.scenario, "spills.oil_m3_by_ship_type"
    )
    chances, sizes = options.by_kind(), np.array(sorted(set(options.sizes_m3)))
    counted = [name for name, kind in results.kinds.items() if kind.accident and name in chances]
    rates = {kind: np.zeros(len(sizes)) for kind in counted}
    scenarios = [period.scenario for period in results.periods.values()] or [results.scenario]
    oil = {lane: options.on_board(lane) for x in scenarios for lane in x.traffic}
    for (kind, lane), frequency in results.by_ship_class.items():
        if kind in rates:
            # Rounded, or 10% of 500 would count as above 50.
            above = np.outer(oil[lane], options.fractions).round(6)[:, :, None] > sizes
            rates[kind] += np.einsum("c,o,cos->s", frequency, chances[kind], above)
    total = np.sum([np.zeros(len(sizes)), *rates.values()], axis=0)

    def by_size(values: Floats) -> dict[str, float]:
        return {f"{size:.12g}": value for size, value in zip(sizes, values.tolist(), strict=True)}

    usual = Options()
    names = ("tanker_oil_m3_per_m", "other_oil_m3", "fractions", "chances", "drifting_chances")
    placeholders = [name for name in names if getattr(options, name) == getattr(usual, name)]
    found = {
        "per_year_above_m3": by_size(total),
        "by_kind": {kind: by_size(x) for kind, x in rates.items()},
        "kinds_not_counted": [n for n, x in results.kinds.items() if x.accident and n not in rates],
        "placeholders": placeholders,
    }
    return {"spills": found, "oil_spills": _section(found, results)}


def _section(found: Mapping[str, Any], results: Results) -> Section:
    rows = {results.kinds[kind].label: x for kind, x in found["by_kind"].items() if any(x.values())}
    rows["All kinds"] = found["per_year_above_m3"]
    sizes = {f"above_{size}_m3": size for size in rows["All kinds"]}
    left_out = ", ".join(results.kinds[kind].label for kind in found["kinds_not_counted"])
    table = Table(
        {"kind": list(rows)}
        | {name: [x[size] for x in rows.values()] for name, size in sizes.items()},
        labels={name: f"Above {size} m³" for name, size in sizes.items()},
        units=dict.fromkeys(sizes, "per year"),
        note=left_out and f"These kinds are not counted: {left_out}.",
    )
    periods = [
        f"{return_period(rate)} years for a spill above {size} m³"
        for size, rate in rows["All kinds"].items()
        if rate
    ]
    placeholders = ", ".join(found["placeholders"])
    return Section(
        "Oil spills",
        {"oil_spills": table},
        text=f"The return period is {', '.join(periods)}." if periods else "",
        warning=placeholders
        and f"These figures rest on placeholders, not on data for this waterway: {placeholders}. "
        "Replace them before use.",
        covers="spills",
    )


@hookimpl
def omrat_analyses() -> Iterator[Analysis]:
    yield Analysis(
        "spills",
        help="Oil spills by size. Its defaults are placeholders.",
        source="The placeholder figures that OMRAT starts with",
        options=Options,
        run=spills,
        default=True,
    )
