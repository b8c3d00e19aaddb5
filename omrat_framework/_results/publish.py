"""Writing a run's outputs into a folder."""

import json
import re
from pathlib import Path
from typing import TYPE_CHECKING

from omrat_framework._base.errors import InputError, blamed
from omrat_framework._base.staging import staged
from omrat_framework._contract.records import Output, call

if TYPE_CHECKING:
    from omrat_framework._results.results import Results

VARIANT_NAME = re.compile(r"\w[\w +-]{0,80}")  # safe as a folder's name


def publish(base: "Results", folder: Path) -> list[Path]:
    plugins = base._plugins
    runs = {"": base, **base.variants}
    files = {
        Path(name, plugins.get(Output, output).filename): (results, output)
        for name, results in runs.items()
        for output in results._outputs
        if not name or plugins.get(Output, output).for_variants
    }
    stale = [
        folder / name / output.filename
        for name in (*runs, *_variants_in(folder))
        for output in plugins.all(Output).values()
        if (folder / name / "summary.json").is_file()
    ]
    inputs = {Path(path).resolve() for x in runs.values() for path in x.provenance["inputs"]}
    for path in (*stale, *(folder / file for file in files)):
        if path.resolve() in inputs:
            raise InputError(
                "the results would replace this input", "Choose another folder.", file=path
            )
    with staged(folder, stale) as stage:
        for file, (results, name) in files.items():
            output = plugins.get(Output, name)
            (stage / file).parent.mkdir(exist_ok=True)
            with blamed(plugins.culprit(output), allow=OSError):
                call(
                    output.write,
                    results=results,
                    path=stage / file,
                    options=results._outputs[name],
                )
    return [folder / file for file in files]


def _variants_in(folder: Path) -> list[str]:
    """The variants of the results that are there now, which would otherwise be left outdated."""
    try:
        names = json.loads((folder / "summary.json").read_bytes())["variants"]
        return [name for name in names if VARIANT_NAME.fullmatch(name)]
    except (OSError, ValueError, LookupError, TypeError):
        return []
