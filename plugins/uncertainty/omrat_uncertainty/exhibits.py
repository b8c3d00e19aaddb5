"""The ranges and the sensitivities as tables and charts for the report."""

from collections.abc import Mapping
from typing import Any

from omrat_framework import Bars, Results, Section, Table

TOTAL = "total"
_PERCENTILES = {"p5": "5th percentile", "p50": "Median", "p95": "95th percentile", "mean": "Mean"}
_MOST_INPUTS = 12  # in one chart
_NEGLIGIBLE = 1e-6  # of all accidents


def section(found: Mapping[str, Any], results: Results, samples: int) -> Section:
    """`found` has the entries of the analysis in the summary."""
    spread, sensitivity = found["uncertainty"], found["sensitivity"]
    labels = {TOTAL: "All accidents"} | {
        name: kind.label + ("" if kind.accident else " (not an accident)")
        for name, kind in results.kinds.items()
    }
    labels = {kind: label for kind, label in labels.items() if spread.get(kind, {}).get("p95")}
    tornadoes, indices = sensitivity["tornado"], sensitivity.get("sobol", {})
    parts: dict[str, Any] = {
        "uncertainty_ranges": _table(spread, labels),
        "ranges": _ranges(spread, labels),
        "tornado": {x: _tornado(tornadoes[k]) for k, x in labels.items() if tornadoes[k]["bars"]},
        "sobol": {x: _sobol(indices[kind]) for kind, x in labels.items() if indices.get(kind)},
    }
    if "chance_worse" in found:
        parts["chance_worse"] = _chances(found["chance_worse"])
    low, median, high = (spread[TOTAL][x] for x in ("p5", "p50", "p95"))
    return Section(
        "Uncertainty",
        parts,
        text=f"The uncertain inputs, listed under Assumptions, were sampled {samples:,} times.",
        headline="The 5th, 50th and 95th percentiles of all accidents are "
        f"{low:.3g}, {median:.3g} and {high:.3g} a year.",
        covers=found.keys(),
    )


def _table(spread: Mapping[str, Any], labels: Mapping[str, str]) -> Table:
    return Table(
        {"kind": list(labels.values())}
        | {name: [spread[kind][name] for kind in labels] for name in _PERCENTILES},
        labels=_PERCENTILES,
        units=dict.fromkeys(_PERCENTILES, "per year"),
    )


def _ranges(spread: Mapping[str, Any], labels: Mapping[str, str]) -> Bars:
    kinds = [x for x in labels if spread[x]["p95"] > _NEGLIGIBLE * spread[TOTAL]["p50"]]
    low, median, high = ([spread[kind][x] for kind in kinds] for x in ("p5", "p50", "p95"))
    return Bars(
        [labels[kind] for kind in kinds],
        {"Median": median},
        ranges={"Median": (low, high)},
        unit="Per year",
        log=True,
        title="The range of each kind",
        note="Each bar runs from the 5th to the 95th percentile, with a dot at the median."
        + " Kinds below a millionth of the total are left out." * (len(kinds) < len(labels)),
    )


def _tornado(tornado: Mapping[str, Any]) -> Bars:
    bars = tornado["bars"][:_MOST_INPUTS]
    return Bars(
        [bar["input"] for bar in bars],
        {"Input low": [x["at_p5"] for x in bars], "Input high": [x["at_p95"] for x in bars]},
        base=tornado["at_medians"],
        unit="Per year",
        title="What drives the result",
        note="Each input in turn is at its 5th and 95th percentile, with the others at their "
        "medians." + _only_the_largest(tornado["bars"]),
    )


def _sobol(indices: list[Mapping[str, Any]]) -> Bars:
    rows = indices[:_MOST_INPUTS]
    low, high = ([x["total"] + side * x["total_margin"] for x in rows] for side in (-1, 1))
    return Bars(
        [row["input"] for row in rows],
        {"Alone": [x["first_order"] for x in rows], "With others": [x["total"] for x in rows]},
        ranges={"With others": (low, high)},
        unit="Share of the variance",
        title="Sobol indices",
        note="These are the shares of the variance that each input causes alone, and with its "
        "interactions. The range round the second is its 95% margin." + _only_the_largest(indices),
    )


def _only_the_largest(inputs: list[Any]) -> str:
    cut = f" These are the {_MOST_INPUTS} largest of {len(inputs)} inputs."
    return cut if len(inputs) > _MOST_INPUTS else ""


def _chances(chances: Mapping[str, Mapping[str, float]]) -> Table:
    return Table(
        {"variant": list(chances), "percent": [100 * x[TOTAL] for x in chances.values()]},
        title="Chance of being worse than the base case",
        note="This is the share of the samples in which the variant has more accidents than the "
        "base case, on the same draws.",
        labels={"percent": "Chance"},
        units={"percent": "%"},
    )
