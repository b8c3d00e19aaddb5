"""Writing a run's outputs into a folder."""

import json
import re
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from omrat_framework._base.errors import InputError, blamed
from omrat_framework._base.notices import gathered, warn
from omrat_framework._base.ownership import RECORD
from omrat_framework._base.staging import staged
from omrat_framework._contract.calling import call
from omrat_framework._contract.records import Output
from omrat_framework._contract.registry import Plugins

VARIANT_NAME = re.compile(r"\w[\w +-]{0,80}")  # safe as a folder's name
_WRITING = 600  # seconds; a file that is this much newer than the summary has been edited
_MARKS = {"report.html": b": accident frequencies</title>", "results.csv": b"kind,leg,direction,"}


class Publication(NamedTuple):
    results: Any
    outputs: Mapping[str, Any]  # the options of each
    inputs: Iterable[str]


@gathered()
def publish(cases: Mapping[str, Publication], folder: Path, plugins: Plugins) -> list[Path]:
    """The case called "" goes into the folder itself, and each other into a subfolder."""
    outputs = {x.filename: x for x in plugins.all(Output).values() if x.filename}
    listed = (folder / RECORD).is_file()
    unlisted = set() if listed else _from_the_first_release(folder, plugins)
    inputs = {Path(path).resolve() for case in cases.values() for path in case.inputs}

    def ours(path: Path) -> bool | None:
        if path.resolve() in inputs:
            raise InputError(
                "the results would replace this input", "Choose another folder.", file=path
            )
        if (output := outputs.get(path.name)) and output.wrote:
            return bool(call(output.wrote, path=path))
        return path in unlisted or None

    with staged(folder, owner="run", ours=ours, unlisted=unlisted) as stage:
        for name, case in cases.items():
            (stage / name).mkdir(exist_ok=True)
            chosen = (plugins.get(Output, key) for key in case.outputs)
            # Where two files have one name, that of the user's own plugin is the one to keep.
            for output in sorted(chosen, key=lambda x: not plugins.origin(x).built_in):
                if output.for_variants or not name:
                    _write(output, case, stage / name / (output.filename or ""), plugins)
        files = [x for name in cases for x in sorted((stage / name).iterdir()) if x.is_file()]
    return [folder / file.relative_to(stage) for file in files]


def _write(output: Output, case: Publication, path: Path, plugins: Plugins) -> None:
    if path.is_file():
        warn(
            "Files were left out, as an output writes another of the same name",
            f"{path.name} (from the output {output.name!r})",
            "To have both, give that output another filename.",
        )
        path.unlink()
    with blamed(plugins.culprit(output), allow=OSError):
        call(output.write, results=case.results, path=path, options=case.outputs[output.name])


def _from_the_first_release(folder: Path, plugins: Plugins, variant: bool = False) -> set[Path]:
    """It kept no list of the files that it wrote, but its summary names the outputs."""
    try:
        summary = json.loads((folder / "summary.json").read_bytes())
        named = summary["provenance"]["options"]["outputs"]
        outputs = [x for x in plugins.all(Output).values() if x.name in named]
        files = {folder / x.filename for x in outputs if x.filename and x.for_variants >= variant}
        latest = (folder / "summary.json").stat().st_mtime + _WRITING
        files = {x for x in files if x.is_file() and x.stat().st_mtime < latest and _marked(x)}
        for name in () if variant else filter(VARIANT_NAME.fullmatch, summary.get("variants", ())):
            files |= _from_the_first_release(folder / name, plugins, True)
    except (OSError, ValueError, LookupError, TypeError):
        return set()
    return files


def _marked(path: Path) -> bool:
    with path.open("rb") as file:
        return _MARKS.get(path.name, b"") in file.read(10_000)
