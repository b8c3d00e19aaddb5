"""How many more accidents there would be without each tug."""

from collections import Counter
from typing import Any

import numpy as np

from omrat_framework import Case, Results, Section, Selection, Table, warn

_ALL = "All tugs together"
_NOISE = 1e-6  # of a total


def prevented(case: Case, results: Results) -> dict[str, Any]:
    if not (tugs := _tugs(results)):
        return {}
    names = [*tugs, *[_ALL] * (len(tugs) > 1)]
    # One run for each of the names, in which that tug, or every tug, never succeeds.
    draws = {
        key: np.array([0.0 if absent in (name, _ALL) else success for absent in names])
        for name, inputs in tugs.items()
        for key, success in inputs.items()
    }
    saved = {
        kind: np.where(
            without > results.totals[kind] * (1 + _NOISE), without - results.totals[kind], 0
        )
        for kind, without in case.totals(draws).items()
        if results.kinds[kind].accident
    }
    saved = {kind: values for kind, values in saved.items() if values.any()}
    total = sum(saved.values(), np.zeros(len(names)))
    for name in (
        name for name, value in zip(names, total, strict=True) if name in tugs and not value
    ):
        warn(
            "Tugs that prevent no accident, as they are never in time or another does as well",
            name,
            "Check the station, with longitude first, and that the drifting model runs.",
        )
    table = Table(
        {"tug": names, "prevented": total, **saved},
        note="Each figure is the rise in accidents if that tug alone were taken away. Where tugs "
        "cover the same water, they prevent more together than the sum of their own figures.",
        labels={"prevented": "Accidents prevented"} | {x: results.kinds[x].label for x in saved},
        units=dict.fromkeys(["prevented", *saved], "per year"),
    )
    entries = {row.pop("tug"): row for row in table.rows()}
    return {"tugs": entries, "tug_table": Section("Tugs", {"tugs": table}, covers="tugs")}


def _tugs(results: Results) -> dict[str, dict[str, float]]:
    """For each tug, the key and the value of its chance of success in each period."""
    provenance = results.provenance
    periods = {f'periods."{name}".': x for name, x in provenance.get("periods", {}).items()}
    tugs: dict[str, dict[str, float]] = {}
    for prefix, period in (periods or {"": provenance}).items():
        seen: Counter[str] = Counter()
        for number, rescue in enumerate(period["options"]["rescues"]):
            if rescue["use"] == "tug":
                seen[name := rescue["name"] or f"Tug at {rescue['wkt']}"] += 1
                name += f" ({seen[name]})" * (seen[name] > 1)
                tugs.setdefault(name, {})[f"{prefix}rescues.{number}.success"] = rescue["success"]
                Selection(ship_types=rescue["ship_types"]).report_misses(results.scenario, name)
    return tugs
