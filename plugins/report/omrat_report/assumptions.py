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
    inputs = results.provenance["inputs"]
    for item in results.assumptions:
        # The reader has no use for the folders on the analyst's machine.
        file = isinstance(item.value, str) and PurePath(item.value).as_posix() in inputs
        sections[item.section].append(
            item._replace(value=PurePath(item.value).name) if file else item
        )
    return dict(sections)


def listed(results: Results) -> dict[str, list[Any]]:
    """The settings of the base case, and of the models and analyses that only variants have."""
    sections = by_section(results)
    known = set(sections)
    for name, variant in results.variants.items():
        for section, items in by_section(variant).items():
            if section not in known and not _NUMBERED.fullmatch(section):
                known.add(section)
                sections[f"{section}, in {name}"] = items
    return sections


def input_files(results: Results) -> dict[str, str]:
    """The checksum of each file that any case reads."""
    cases = (results, *results.variants.values())
    return {path: digest for x in cases for path, digest in x.provenance["inputs"].items()}


def lineage(differences: Mapping[str, list[str]]) -> Iterator[tuple[str, list[str]]]:
    """Each variant's differences, told from the earlier variant that has the most of them."""
    earlier: dict[str, set[str]] = {}
    for name, lines in differences.items():
        within = [other for other, known in earlier.items() if known and known <= set(lines)]
        if parent := max(within, key=lambda other: len(earlier[other]), default=""):
            yield name, [f"As {parent}", *(x for x in lines if x not in earlier[parent])]
        else:
            yield name, lines
        earlier[name] = set(lines)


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
    settings = list(_settings(by_section(base), by_section(variant)))
    files = [PurePath(x).name for x in variant.provenance["inputs"] if x not in known]
    if files := [name for name in files if not any(name in line for line in settings)]:
        yield f"Reads {', '.join(files)}"
    yield from settings
    yield from _causation(base, variant)


def _method(results: Results) -> str:
    method = results.method
    return f"{method.name} ({method.source})" if method else "none"


def _settings(base: Mapping[str, list[Any]], variant: Mapping[str, list[Any]]) -> Iterator[str]:
    def told(items: Iterable[Any]) -> str:
        return ", ".join(f"{item.name} = {setting(item.value)}" for item in items)

    def steps(sections: Mapping[str, list[Any]]) -> list[str]:
        return [
            f"{match[1]} {match[2]}: {told(x for x in items if x.set_in)}".removesuffix(": ")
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
            yield f"{'With' if section in variant else 'Without'} the section [{section}]"
        before = {item.name: item.value for item in base.get(section, ())}
        own = variant.get(section, ())
        if changed := [
            x for x in own if (x.value != before[x.name] if x.name in before else x.set_in)
        ]:
            yield f"{section}: {told(changed)}"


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
