"""The functions that records hold: the arguments that each may take, and what it returns.

A function names any of its arguments, in any order. A type checker can be told that only by a list
of every choice, so `scripts/make_signatures.py` writes that list to `signatures.pyi` from here.
"""

from typing import NamedTuple


class Signature(NamedTuple):
    arguments: str
    returns: str

    def __or__(self, _: None) -> "Signature":
        return self


Units = Signature("scenario options", "Iterable[Any]")
Compute = Signature("scenario options unit needs details rescues", "Yielded")
ComputeMany = Signature("scenario options unit draws needs rescues", "Iterable[Candidates]")
When = Signature("scenario", "bool")
Fit = Signature("offsets gate options where", "Lateral")
Read = Signature("path options plugins", "Scenario")
Write = Signature("scenario path options settings existing", "None")
AddChart = Signature("scenario options", "Scenario")
Wrote = Signature("path", "bool")
Apply = Signature("scenario options plugins", "Scenario")
Chance = Signature("ships place time_adrift options scenario", "Chances")
Publish = Signature("results path options", "None")
Figure = Signature("results kind", "Any")
Preview = Signature("title scenarios warnings options", "str")
Analyse = Signature("results options case base variants plugins", "Mapping[str, Any]")
Check = Signature("options value", "None")
Open = Signature("plugins jobs address", "AbstractContextManager[Pool]")

TYPES = {
    **dict.fromkeys(("options", "unit"), "Any"),
    **dict.fromkeys(("offsets", "place", "time_adrift"), "Floats"),
    **dict.fromkeys(("case", "base"), "Case"),
    **dict.fromkeys(("where", "title"), "str"),
    **dict.fromkeys(("address", "kind"), "str | None"),
    "details": "frozenset[str]",
    "draws": "list[Any]",
    "existing": "Path | None",
    "gate": "tuple[float, float]",
    "jobs": "int | None",
    "needs": "dict[str, Needed]",
    "path": "Path",
    "plugins": "Plugins",
    "rescues": "Rescues",
    "results": "Results",
    "scenario": "Scenario",
    "scenarios": "dict[str, Scenario]",
    "settings": "Settings",
    "ships": "Ships",
    "value": "Callable[[str], float | None]",
    "variants": "dict[str, Case]",
    "warnings": "list[str]",
}
