"""XML elements whose attributes are checked like any other input."""

import io
import re
from pathlib import Path
from xml.etree.ElementTree import Element, ParseError

from omrat_framework import InputError, warn
from omrat_framework.reading import Node, folded

MAX_NESTING = 32


class Tag(Node):
    def __init__(self, element: Element, file: str | Path, within: str = "") -> None:
        name = element.get("name", "").strip()
        own = f"{element.tag} {name!r:.60}" if name else element.tag
        super().__init__(element.attrib, file, f"{within} > {own}" if within else own)
        self._element = element
        self._path = within if element.tag == "riskmodel" else self.place

    def all(self, path: str) -> list["Tag"]:
        return [Tag(child, self.file, self._path) for child in self._element.iterfind(path)]

    def raw(self, path: str) -> list[dict[str, str]]:
        """The attributes of each such element, unchecked."""
        return [child.attrib for child in self._element.iterfind(path)]

    def first(self, path: str) -> "Tag":
        """The first such element, or an empty one."""
        return next(iter(self.all(path)), Tag(Element(path), self.file))

    def by_guid(self, path: str) -> dict[str, "Tag"]:
        return {guid(tag["guid"]): tag for tag in self.all(path)}

    def not_modelled(self, **neutral: float | bool) -> None:
        """Warn of each of these attributes that is not at the value that does nothing."""
        for key, value in neutral.items():
            node = self.get(key)
            if (node.flag(value) if isinstance(value, bool) else node.number(value)) != value:
                ignored(f"{node.place} = {node.value}")


def ignored(what: str) -> None:
    warn("IWRAP settings that are not modelled have no effect", what)


def left_to_default(node: Node, used: str) -> None:
    warn(
        "Settings that the model leaves to IWRAP's defaults were given our own",
        f"{node.place}: {used}",
        "If they differ from IWRAP's, set them in the model or in a study.",
    )


def guid(node: Node) -> str:
    return node.text("").strip("{}").lower()


def follow(node: Node, targets: dict[str, Tag]) -> Tag:
    if guid(node) not in targets:
        raise node.error("it points at nothing in the file", "Save the model again from IWRAP.")
    return targets[guid(node)]


def parse_xml(text: str, path: Path) -> Tag:
    from defusedxml import DefusedXmlException, ElementTree

    text = re.sub(r"^\s*<\?xml[^>]*\?>", lambda found: "\n" * found[0].count("\n"), text)
    depth, root = 0, None
    try:
        for event, element in ElementTree.iterparse(io.StringIO(text), ("start", "end")):
            depth += 1 if event == "start" else -1
            if depth > MAX_NESTING:
                raise InputError(
                    f"nesting goes deeper than the limit of {MAX_NESTING} levels",
                    "Check that it is an IWRAP model.",
                )
            if event == "start":
                root = element if root is None else root
                element.tag = folded(element.tag.rpartition("}")[2])
                element.attrib = {key.lower(): value for key, value in element.attrib.items()}
    except DefusedXmlException:
        raise InputError(
            "it declares XML entities, which are never expanded", "Remove the DOCTYPE."
        ) from None
    except ParseError as error:
        raise InputError(
            f"broken or cut-off XML: {error}", "Save it again, or restore it from a copy."
        ) from None
    if root is None or root.tag != "riskmodel":
        raise InputError(
            "its root is not riskmodel, so it is no IWRAP model",
            "Export the model from IWRAP as XML.",
        )
    return Tag(root, path)
