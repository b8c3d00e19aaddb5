"""Recognising a table of AIS, and the SQL that turns its cells into our columns."""

import csv
import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from omrat_ais import times
from omrat_ais.options import Options
from omrat_framework import InputError, gis


def _distance(to: str, letter: str) -> tuple[str, ...]:
    """The names for the distance from a ship's antenna to one of its four sides."""
    starts = ("to", "dimension_to", "dimension", "dim", "size")
    spelt = [f"{x}{gap}{end}" for end in (to, letter) for x in starts for gap in ("_", "")]
    return (*spelt, f"dimensionto{to}", f"referencepoint{letter}", letter)


# Where a file has several names for one column, the earliest here is taken.
COLUMNS: gis.Columns = {
    "mmsi": ("userid", "user_id", "sourcemmsi", "mmsi_number", "craft_id", "ssvid"),
    "time": (
        "timestampexternal", "time_utc", "timestamp_utc", "position_timestamp", "timestamp",
        "basedatetime", "base_date_time", "date_time_utc", "datetime_utc", "datetime", "date_time",
        "msgtime", "rxtime", "dt_pos_utc", "received_at", "tstamp", "epoch",
    ),
    "date": ("date_utc",),
    "lon": ("longitude", "long", "lng", "longitude_deg", "lon_deg"),
    "lat": ("latitude", "latitude_deg", "lat_deg"),
    "geometry": ("geom", "wkt"),
    "sog": ("speed", "speed_knots", "speed_over_ground", "speedoverground", "sog_knots"),
    "ship_type": (
        "vesseltype", "vessel_type", "shiptype", "ship_and_cargo_type", "vessel_type_code", "type",
    ),
    "length": ("length_m", "shiplength", "ship_length", "loa"),
    "beam": ("width", "breadth", "beam_m", "width_m", "shipwidth", "ship_width"),
    "draught": ("draft", "draught_m", "draft_m", "maximumstaticdraught"),
    "bow": _distance("bow", "a"),
    "stern": _distance("stern", "b"),
    "port": _distance("port", "c"),
    "starboard": _distance("starboard", "d"),
    "mobile": ("type_of_mobile",),
}  # fmt: skip
_DANISH = [
    "time", "mobile", "mmsi", "lat", "lon", "", "", "sog", "", "", "", "", "", "ship_type", "",
    "beam", "length", "", "draught",
]  # fmt: skip
_LAST_MESSAGE_TYPE = 27
_SAMPLE = 600  # rows

Samples = Mapping[str, Sequence[str]]


class Layout(NamedTuple):
    skip: int  # lines up to and with the header
    delimiter: str
    header: list[str]
    samples: Samples


def recognise(lines: Sequence[str], options: Options) -> Layout:
    """Find the header among the first lines of a file."""
    names = gis.known_names(COLUMNS, options.columns)

    def cells(line: str, delimiter: str) -> list[str]:
        return next(csv.reader([line[:10_000]], delimiter=delimiter, skipinitialspace=True), [])

    def merit(choice: tuple[int, str]) -> tuple[int, int]:
        row = cells(lines[choice[0]], choice[1])
        return len({names.get(_heading(x, names)) for x in row if len(x) > 1} - {None}), len(row)

    top, delimiter = max(((n, x) for n in range(min(len(lines), 30)) for x in ",;\t|"), key=merit)
    first = cells(lines[top], delimiter)
    headless = not merit((top, delimiter))[0] and any(re.fullmatch(r"\d{9}", x) for x in first)
    skip = 0 if headless else top + 1
    spread = lines[skip :: len(lines) // _SAMPLE + 1]
    rows = [row for line in spread if len(row := cells(line, delimiter)) == len(first)]
    columns = [[x for row in rows if (x := row[at].strip())] for at in range(len(first))]
    if not headless:
        header = matched(first, columns, options)
    elif len(first) in (22, 26) and {"Class A", "Class B"} & set(columns[1]):
        header = _DANISH + [""] * (len(first) - len(_DANISH))
    else:
        raise InputError(
            "it has no header", "Add a first line that names the columns mmsi, time, lon and lat."
        )
    return Layout(skip, delimiter, header, dict(zip(header, columns, strict=True)))


def matched(header: Sequence[str], columns: Sequence[Sequence[str]], options: Options) -> list[str]:
    """The header with the columns to use under our names. `columns` has some cells of each."""
    names = gis.known_names(COLUMNS, options.columns)
    rank = {name: number for number, name in enumerate(names)}
    headings = [_heading(text, names) for text in header]
    best: dict[str, int] = {}
    for at in sorted(range(len(header)), key=lambda at: rank.get(headings[at], 0)):
        ours = names.get(headings[at], "")
        if ours in options.columns or (ours and not _misleads(headings[at], columns[at])):
            best.setdefault(ours, at)
    if "date" in best and "time" not in best:
        best["time"] = best.pop("date")
    chosen = {at: ours for ours, at in best.items()}
    kept = [chosen.get(at, "" if headings[at] in names else x) for at, x in enumerate(header)]
    for name in ("mmsi", "time", *(() if "geometry" in best else ("lon", "lat")), *options.columns):
        if name not in best:
            raise InputError(
                f"not a known AIS layout: there is no column {options.columns.get(name, name)!r}",
                f"Add it, or name yours with --set columns.{name}=NAME. "
                f"It has: {', '.join(header)[:300]}.",
            )
    sizes = dict.fromkeys(("length", "beam", "draught"), ())
    gis.match_columns(kept, sizes, {}, ())  # warns of such as "length_ft"
    return [chosen.get(at, "") for at in range(len(header))]


def _heading(text: str, names: Mapping[str, str]) -> str:
    """As in "Longitude (DDD.ddd)", a note may follow the name of a column that holds no size."""
    whole, bare = gis.heading(text), gis.heading(re.sub(r"[(\[].*", "", text))
    noted = whole not in names and names.get(bare) in ("mmsi", "time", "lon", "lat", "sog")
    return bare if noted else whole


def _misleads(heading: str, cells: Sequence[str]) -> bool:
    """In AIS itself, `type` is the type of message, and `timestamp` the second of the minute."""
    if heading == "type":
        return all(
            int(x) <= _LAST_MESSAGE_TYPE if x.isdecimal() else x in ("Feature", "A", "B")
            for x in cells
        )
    return heading == "timestamp" and bool(cells) and all(len(x) < 3 for x in cells)


def selection(header: Sequence[str], samples: Samples, options: Options) -> str:
    """Our columns from text columns called c0, c1 and so on. No name from a file enters the SQL."""
    column = {
        name: f"c{header.index(name)}" if name in header else "NULL::VARCHAR" for name in COLUMNS
    }

    def number(name: str, kind: str = "FLOAT") -> str:
        commas = any("," in x for each in (name, "lon", "lat") for x in samples.get(each, ()))
        text = f"replace({column[name]}, ',', '.')" if commas else column[name]
        return f"TRY_CAST({text} AS {kind})"

    def size(name: str, one: str, other: str) -> str:
        return number(name) if samples.get(name) or one not in header else (
            f"coalesce({number(name)}, {number(one)} + {number(other)})"
        )  # fmt: skip

    def degrees(name: str, group: int) -> str:
        if any(re.search("[NSEW]", x) for x in samples.get(name, ()) if "e-" not in x.lower()):
            digits = f"replace(trim({column[name]}, 'NSEW° '), ',', '.')"
            sign = f"CASE WHEN regexp_matches({column[name]}, '[SW]') THEN -1 ELSE 1 END"
            return f"TRY_CAST({digits} AS DOUBLE) * {sign}"
        if name in header:
            return number(name, "DOUBLE")
        point = r"'(?i)POINT[ ZM]*\( *(\S+) +([^ )]+)'"
        return f"TRY_CAST(regexp_extract({column['geometry']}, {point}, {group}) AS DOUBLE)"

    values = {
        "mmsi": _identity(column["mmsi"], samples.get("mmsi", ())),
        "t": _time(column, samples, options, danish="mobile" in header),
        "lon": degrees("lon", 1),
        "lat": degrees("lat", 2),
        "sog": number("sog"),
        "length": size("length", "bow", "stern"),
        "beam": size("beam", "port", "starboard"),
        "draught": number("draught"),
        "ship_type": column["ship_type"],
        "mobile": column["mobile"],
    }
    return ", ".join(f"{sql} AS {name}" for name, sql in values.items())


def _identity(text: str, samples: Sequence[str]) -> str:
    """SQL for a ship's number. Where a provider hides the MMSI, its own ids get one above all."""
    number = f"TRY_CAST({text} AS INTEGER)"
    others = {x for x in samples if not re.fullmatch(r"\d{1,9}(\.0*)?", x)}
    if len(others) <= len(set(samples)) / 5:
        return number
    return (
        f"CASE WHEN {number} BETWEEN 0 AND 999999999 THEN {number} "
        f"WHEN {text} != '' THEN (hash({text}) % 1073741824 + 1073741824)::INTEGER END"
    )


def _time(column: Mapping[str, str], samples: Samples, options: Options, danish: bool) -> str:
    text, cells, dates = column["time"], samples.get("time", ()), samples.get("date", ())
    if sum(bool(re.match(r"\d\d?:\d\d", x)) for x in cells) > len(cells) / 2:
        if not dates:
            raise InputError(
                f"{cells[0]!r:.40} has no date", "Name its column with --set columns.date=NAME."
            )
        text = f"({column['date']} || ' ' || {text})"
        cells = [f"{date} {time}" for date, time in zip(dates, cells, strict=False)]
    return times.seconds(text, cells, options, danish)
