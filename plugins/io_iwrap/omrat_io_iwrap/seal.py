"""The comment that ends a model of ours, which tells it from one that IWRAP or a user saved."""

import hashlib
import re
from pathlib import Path

from omrat_framework import InputError
from omrat_framework.reading import read_text
from omrat_io_iwrap.writing import guid_of

_SEAL = re.compile(r"\n<!-- omrat-framework: distance_from (\w+), sha256 \w+ -->\s*\Z")
_FIRST_RELEASE = re.compile(
    r"<\?xml version='1.0' encoding='UTF-8'\?>\n"
    r'<riskmodel name="[^"]*" guid="([^"]*)" fv="2" major="1" minor="20" [^>]*>\n'
    r"  <traffic_distributions>\n"
)


def sealed(model: str, distance_from: str) -> str:
    """The model with its checksum, and with the one setting that IWRAP's readers would change."""
    checksum = hashlib.sha256(f"{model}{distance_from}".encode()).hexdigest()
    return f"{model}\n<!-- omrat-framework: distance_from {distance_from}, sha256 {checksum} -->\n"


def noted_distance(text: str) -> str | None:
    """Where drift was measured from in the study that we wrote this model from, if we did."""
    return found[1] if (found := _SEAL.search(text)) else None


def wrote(path: Path) -> bool:
    """Whether we wrote this model, and nobody has changed it since."""
    try:
        text = read_text(path)
    except InputError:
        return False
    if found := _SEAL.search(text):
        return text == sealed(text[: found.start()], found[1])
    # The first release left no comment, but it made the model's GUID from the name of the file.
    return bool((found := _FIRST_RELEASE.match(text)) and found[1] == guid_of(path.stem))
