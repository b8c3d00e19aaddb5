"""Latitudes and longitudes, as people write them."""

import re

from omrat_framework._base.errors import shown
from omrat_framework._base.node import Node
from omrat_framework._reading.cells import Row, heading

_ANGLE = re.compile(
    r"(?P<before>[NSEW]|[+-])?\s*(?P<deg>\d{1,3}(\.\d*)?)"
    r"([\s:_-]+(?P<min>\d{1,2}(\.\d*)?)([\s:_-]+(?P<sec>\d{1,2}(\.\d*)?))?)?\s*(?P<after>[NSEW])?"
)
MARKS = re.compile(
    "[°º˚'\"`\u00b4\u2018\u2019\u201c\u201d\u2032\u2033]|DEG(REES?)?|MIN(UTES?)?|SEC(ONDS?)?"
)
# Other notations, each with how to write it in the usual one.
_NOTATIONS = (
    ("\N{MINUS SIGN}", "-"),
    ("[,·]", "."),
    ("Ø", "E"),
    (r"(?<=\d)['\u2019\u2032\"\u2033](?=\.\d)", ""),  # 52'.548, as on a sea chart
    (r"^(\d{2,3})(\d\d\.\d+) ?([NSEW])$", r"\1 \2\3"),  # 5652.548N, as from a receiver
)
_PAIR = re.compile(r"([NSEW][^NSEW]+?|[^NSEW]+[NSEW])[\s,;/-]*([NSEW][^NSEW]+|[^NSEW]+[NSEW])")


def split_position(cell: Node, name: str) -> dict[str, str]:
    """The `lat` and `lon` in one cell. Letters, or else the heading `name`, give their order."""
    text = cell.text().upper().strip("() ")
    if (parts := _PAIR.fullmatch(text)) is not None:
        order = ["lat", "lon"] if re.search("[NS]", parts[1]) else ["lon", "lat"]
        return dict(zip(order, parts.groups(), strict=True))
    order, halves = re.findall("lat|lon", name.lower()), re.split(r"\s*[;/]\s*|,?\s+", text)
    if len(halves) == 1:
        halves = text.split(",")
    if len(halves) != 2 or len(set(order)) != 2:
        raise cell.error(
            f"{shown(text)} does not show which part is the latitude",
            "Write it as 56.8758 N 3.9926 E, or give the column a heading such as Lat/Lon.",
        )
    return dict(zip(order, halves, strict=False))


def read_angle(row: Row, names: list[str], sides: str) -> float:
    """Degrees from a number, or from text such as 56° 52.548' N. `sides` are + and -."""
    cell = row[names[0]]
    headed = set(heading(names[0]).upper().split("_")) & set(sides) == {sides[1]}
    if len(names) == 1 and not isinstance(cell.value, str):
        return -abs(cell.number()) if headed else cell.number()
    written = " ".join(row.get(name).text("") for name in names)
    text = written.upper().strip()
    for other, usual in _NOTATIONS:
        text = re.sub(other, usual, text)
    if not (parts := _ANGLE.fullmatch(" ".join(MARKS.sub(" ", text).split()))):
        if re.fullmatch(r"[+-]?[\d.]+(E[+-]?\d+)?", text):
            return cell.number()
    else:
        numbers = [float(x) for x in parts.group("deg", "min", "sec") if x]
        signs = [x for x in parts.group("before", "after") if x]
        if signs and signs[0] not in f"+-{sides}":
            raise cell.error(
                f"{shown(written)} lies along the other axis",
                "Swap the headings, or name the right ones in columns.lon and columns.lat.",
            )
        if len(signs) < 2 and not any(x % 1 for x in numbers[:-1]) and max([0, *numbers[1:]]) <= 60:
            size = sum(number / 60**place for place, number in enumerate(numbers))
            return -size if (signs[0] in f"-{sides[1]}" if signs else headed) else size
    raise cell.error(
        f"{shown(written)} is not a position in degrees",
        "Write it as 56.8758, as 56° 52.548' N or as 56° 52' 32.9\" N.",
    )
