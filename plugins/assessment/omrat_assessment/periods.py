"""Each period's part of the yearly frequencies."""

from omrat_assessment.cases import ALL_ACCIDENTS
from omrat_framework import Results, Section, Table


def sections(results: Results) -> dict[str, Section]:
    if not (periods := results.periods):
        return {}
    kinds = [name for name, x in results.kinds.items() if x.accident and results.totals[name]]
    parts = {
        f"part_{name}": [x.share * x.totals.get(kind, 0.0) for kind in kinds]
        + [x.share * x.accidents]
        for name, x in periods.items()
    }
    totals = [*(results.totals[kind] for kind in kinds), results.accidents]
    table = Table(
        {
            "kind": [*(results.kinds[x].label for x in kinds), ALL_ACCIDENTS],
            "year": totals,
            **parts,
        },
        note="A period's part is its yearly rate times its share of the year, given in brackets.",
        labels={f"part_{name}": f"{name} ({100 * x.share:.3g}%)" for name, x in periods.items()}
        | {"year": "The whole year"},
        units=dict.fromkeys(["year", *parts], "per year"),
    )
    return {"periods": Section("Each period's part", {"periods": table})}
