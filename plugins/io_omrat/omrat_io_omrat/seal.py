"""Telling the projects that we wrote from those that OMRAT or a user has saved."""

import hashlib
import json
from pathlib import Path
from typing import Any

from omrat_framework import InputError
from omrat_framework.reading import read_json

SEAL = "written_by"
_FIRST_PARTS = (
    "pc", "drift", "traffic_data", "segment_data", "depths", "objects", "ship_categories",
    "junctions",
)  # fmt: skip
_FIRST_FACTORS = ("p_pc", "d_pc", "grounding_drifting_rf", "allision_drifting_rf")


def sealed(project: dict[str, Any]) -> dict[str, Any]:
    """The project with a checksum of all that it holds."""
    content = {key: value for key, value in project.items() if key != SEAL}
    checksum = hashlib.sha256(json.dumps(content).encode()).hexdigest()
    return content | {SEAL: f"omrat-framework, sha256 {checksum}"}


def wrote(path: Path) -> bool:
    """Whether we wrote this project, and nobody has changed it since."""
    try:
        project = read_json(path).value
    except InputError:
        return False
    if not isinstance(project, dict):
        return False
    if SEAL in project:
        return bool(project[SEAL] == sealed(project)[SEAL])
    return _from_first_release(project) and path.read_bytes() == json.dumps(project).encode()


def _from_first_release(project: dict[str, Any]) -> bool:
    """That release left no mark, so its projects are known by their keys and their order."""
    pc = project.get("pc")
    return (
        tuple(project)[: len(_FIRST_PARTS)] == _FIRST_PARTS
        and set(project) <= {*_FIRST_PARTS, "heights_are_clearances", "consequence"}
        and isinstance(pc, dict)
        and " ".join(("allision_cat1", "allision", *_FIRST_FACTORS)) in " ".join(pc)
        and "cat1_skip_start" not in pc
    )
