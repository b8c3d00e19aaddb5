"""What the parts of the writer share."""

import re
import uuid
from xml.etree.ElementTree import Element, SubElement

from omrat_framework import warn

_NOT_IN_XML = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f]")


def lost(what: str) -> None:
    warn(f"IWRAP's format cannot hold {what}")


def guid_of(*names: object) -> str:
    """The same for the same thing, so that writing a model twice gives the same file."""
    return f"{{{uuid.uuid5(uuid.NAMESPACE_OID, repr(names))}}}"


def add(parent: Element, tag: str, /, **values: object) -> Element:
    def text(value: object) -> str:
        if isinstance(value, bool):
            return str(value).lower()
        return f"{value:.14g}" if isinstance(value, float) else _NOT_IN_XML.sub("?", str(value))

    return SubElement(parent, tag, {key: text(value) for key, value in values.items()})


def add_distribution(
    parent: Element, tag: str, type: str, values: dict[str, float], **rest: object
) -> None:
    numbered = {f"param_{index}": value for index, value in enumerate(values.values())}
    add(parent, tag, combi="".join(f"/{name}" for name in values), **numbered, type=type, **rest)
