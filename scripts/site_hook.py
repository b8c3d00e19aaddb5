"""For mkdocs: a code block that the manual marks with file=NAME gets that name above it."""

import re

_MARKED = re.compile(r"^( *)```(\w+) file=(\S+)$", re.MULTILINE)


def on_page_markdown(markdown: str, **_: object) -> str:
    return _MARKED.sub(r"\1In `\3`:\n\n\1```\2", markdown)
