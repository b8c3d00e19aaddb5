"""Units of length, as files name them."""

import re

_UNITS = {
    r"m|met(er|re)s?": 1.0,
    r"dm|decimet(er|re)s?": 0.1,
    r"cm|centimet(er|re)s?": 0.01,
    r"mm|millimet(er|re)s?": 0.001,
    r"km|kilomet(er|re)s?": 1000.0,
    r"(us ?(survey ?)?|survey )(ft|foot|feet)|(ft|foot|feet) ?us": 1200 / 3937,
    r"(international )?(ft|foot|feet)": 0.3048,
    r"fm|fms|fath|fathoms?": 1.8288,
}
_LEVEL = r"( (above|below|relative|positive|rel|from|to|msl|lat|mllw|cd|up|down)\b.*)?"


def metres_per(text: str, *, among_words: bool = False) -> float | None:
    """The size of a unit of length, or None if the text names none.

    Words after the unit, as in "metres below chart datum", are passed over. With `among_words`,
    the text is a heading or a title, such as "Depth in feet", and its last unit counts.
    """
    words = " ".join(re.findall(r"[^\W_]+|/", text.lower()))
    form = r"\b(?:{})\b" if among_words else "^(?:{})" + _LEVEL + "$"
    found = [
        (match.end(), len(match[0]), size)
        for name, size in _UNITS.items()
        for match in re.finditer(form.format(name), words)
    ]
    return max(found)[2] if found else None
