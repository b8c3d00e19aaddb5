"""What a case rests on, and how a variant differs in that from the base case."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from pathlib import PurePath
from typing import Any

from omrat_framework import Results
from omrat_report.wording import scientific, setting

# A section such as "steps.2 (move_leg)", whose number says nothing of what it is.
_NUMBERED = re.compile(r"(.*)s\.\d+ \((\w+)\)")


def by_section(results: Results) -> dict[str, list[Any]]:
    sections: dict[str, list[Any]] = defaultdict(list)
    for item in results.assumptions:
        sections[item.section].append(item)
    return dict(sections)


def borrowed(results: Results) -> dict[str, str]:
    """For each kind that has no causation factor of its own, the label of the kind that lent it."""
    factors = results.provenance["causation"]["factors"]
    lenders = {kind: entry.get("follows") for kind, entry in factors.items()}
    return {
        kind: results.kinds[lender].label if lender in results.kinds else lender
        for kind, lender in lenders.items()
        if lender
    }


def other_methods(results: Results) -> list[tuple[Any, list[str]]]:
    """Each method that variants have in place of the base case's, with those variants."""
    found: dict[str, tuple[Any, list[str]]] = {}
    for name, variant in results.variants.items():
        if variant.method and _method(variant) != _method(results):
            found.setdefault(_method(variant), (variant.method, []))[1].append(name)
    return list(found.values())


def periods(results: Results) -> str:
    return ", ".join(f"{name} ({100 * x.share:.3g}%)" for name, x in results.periods.items())


def differences(base: Results, variant: Results) -> Iterator[str]:
    """A line for each way in which a variant's inputs are not those of the base case."""
    if (method := _method(variant)) != _method(base):
        yield f"Method: {method}"
    if periods(variant) != periods(base):
        yield f"Periods: {periods(variant) or 'none'}"
    known = base.provenance["inputs"]
    if files := [PurePath(x).name for x in variant.provenance["inputs"] if x not in known]:
        yield f"Reads {', '.join(files)}"
    yield from _settings(by_section(base), by_section(variant))
    yield from _causation(base, variant)


def _method(results: Results) -> str:
    method = results.method
    return f"{method.name} ({method.source})" if method else "none"


def _settings(base: Mapping[str, list[Any]], variant: Mapping[str, list[Any]]) -> Iterator[str]:
    def listed(items: Iterable[Any]) -> str:
        return ", ".join(f"{item.name} = {setting(item.value)}" for item in items)

    def steps(sections: Mapping[str, list[Any]]) -> list[str]:
        return [
            f"{match[1]} {match[2]}: {listed(x for x in items if x.set_in)}".removesuffix(": ")
            for section, items in sections.items()
            if (match := _NUMBERED.fullmatch(section))
        ]

    usual = steps(base)
    for step in steps(variant):
        if step in usual:
            usual.remove(step)
        else:
            yield f"With the {step}"
    yield from (f"Without the {step}" for step in usual)
    for section in {**base, **variant}:
        if _NUMBERED.fullmatch(section):
            continue
        if section not in base or section not in variant:
            yield f"{'With' if section in variant else 'Without'} {section}"
        before = {item.name: item.value for item in base.get(section, ())}
        own = variant.get(section, ())
        if changed := [
            x for x in own if (x.value != before[x.name] if x.name in before else x.set_in)
        ]:
            yield f"{section}: {listed(changed)}"


def _causation(base: Results, variant: Results) -> Iterator[str]:
    usual, own = (x.provenance["causation"] for x in (base, variant))
    by_source: dict[str, list[str]] = defaultdict(list)
    for kind, entry in own["factors"].items():
        if entry["factor"] != usual["factors"].get(kind, {}).get("factor"):
            factor = f"{variant.kinds[kind].label} {scientific(entry['factor'])}"
            by_source[entry["source"]].append(factor)
    for source, factors in by_source.items():
        yield f"Causation factors: {'; '.join(factors)} ({source})"

    def rules(causation: Mapping[str, Any]) -> list[dict[str, Any]]:
        return [rule | {"rows": None, "factors": None} for rule in causation["adjustments"]]

    for verb, these, others in (("With", own, usual), ("Without", usual, own)):
        for rule in rules(these):
            if rule not in rules(others):
                yield f"{verb} the adjustment {rule['name']} ({rule['source']})"
