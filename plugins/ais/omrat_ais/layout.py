"""Recognising a table of AIS, and the SQL that turns its cells into our columns."""

import csv
import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from omrat_ais.options import Options
from omrat_framework import InputError, gis

COLUMNS: gis.Columns = {
    "mmsi": ("userid", "user_id"),
    "time": (
        "timestamp",
        "basedatetime",
        "base_date_time",
        "date_time_utc",
        "datetime",
        "date_time",
        "time_utc",
        "msgtime",
    ),
    "lon": ("longitude", "long"),
    "lat": ("latitude",),
    "sog": ("speed", "speed_knots", "speed_over_ground"),
    "ship_type": ("vesseltype", "vessel_type", "shiptype"),
    "length": ("length_m",),
    "beam": ("width", "breadth", "beam_m", "width_m"),
    "draught": ("draft", "draught_m", "draft_m"),
    "mobile": ("type_of_mobile",),
}
REQUIRED = ("mmsi", "time", "lon", "lat")
_SLASHED = re.compile(r"(\d{1,2})([/.-])(\d{1,2})\2(\d{4}|\d\d)\b")
_CLOCKS = ("%H:%M:%S", "%H:%M:%S.%f", "%H:%M", "%I:%M:%S %p", "%I:%M %p")


class Layout(NamedTuple):
    skip: int  # lines up to and with the header
    delimiter: str
    header: list[str]
    samples: Mapping[str, list[str]]


def recognise(lines: Sequence[str], options: Options) -> Layout:
    """Find the header among the first lines of a file."""
    names = gis.known_names(COLUMNS, options.columns)

    def cells(line: str, delimiter: str) -> list[str]:
        return next(csv.reader([line[:10_000]], delimiter=delimiter, skipinitialspace=True), [])

    def merit(choice: tuple[int, str]) -> tuple[int, int]:
        row = cells(lines[choice[0]], choice[1])
        return sum(gis.heading(cell) in names for cell in row), len(row)

    top, delimiter = max(((n, x) for n in range(min(len(lines), 30)) for x in ",;\t|"), key=merit)
    header = matched(cells(lines[top], delimiter), options)
    rows = [row for line in lines[top + 1 :] if len(row := cells(line, delimiter)) == len(header)]
    samples = {
        name: [row[at].strip() for row in rows if row[at].strip()] for at, name in enumerate(header)
    }
    return Layout(top + 1, delimiter, header, samples)


def matched(header: Sequence[str], options: Options) -> list[str]:
    try:
        return gis.match_columns(header, COLUMNS, options.columns, REQUIRED)
    except InputError as error:
        error.problem = f"not a known AIS layout: {error.problem}"
        error.remedy = error.remedy.replace("in columns.", "with --set columns.")
        raise


def selection(header: Sequence[str], samples: Mapping[str, Sequence[str]], options: Options) -> str:
    """Our columns from text columns called c0, c1 and so on. No name from a file enters the SQL."""
    column = {
        name: f"c{header.index(name)}" if name in header else "NULL::VARCHAR" for name in COLUMNS
    }
    commas = any("," in cell for name in ("lon", "lat") for cell in samples.get(name, ()))

    def number(name: str, kind: str = "FLOAT") -> str:
        text = f"replace({column[name]}, ',', '.')" if commas else column[name]
        return f"TRY_CAST({text} AS {kind}) AS {name}"

    time = _seconds(column["time"], samples.get("time", ()), options, danish="mobile" in header)
    numbers = [
        number("lon", "DOUBLE"),
        number("lat", "DOUBLE"),
        *map(number, ("sog", "length", "beam", "draught")),
    ]
    return (
        f"TRY_CAST({column['mmsi']} AS INTEGER) AS mmsi, {time} AS t, {', '.join(numbers)}, "
        f"{column['ship_type']} AS ship_type, {column['mobile']} AS mobile"
    )


def _seconds(column: str, samples: Sequence[str], options: Options, danish: bool) -> str:
    """SQL for the time in seconds since 1970, in the form that most samples have."""
    slashed = [found for text in samples if (found := _SLASHED.match(text))]
    if len(slashed) > len(samples) / 2:
        order = options.date_order or ("day_first" if danish else _shown_order(slashed))
        mark, year = slashed[0][2], "%Y" if len(slashed[0][4]) == 4 else "%y"
        date = mark.join(["%d", "%m", year] if order == "day_first" else ["%m", "%d", year])
        formats = ", ".join(f"'{date} {clock}'" for clock in _CLOCKS)
        return f"epoch_ms(try_strptime({column}, [{formats}])) // 1000"
    digits = [
        len(found[1]) for text in samples if (found := re.fullmatch(r"(\d{9,19})(\.\d*)?", text))
    ]
    if len(digits) > len(samples) / 2:
        if (size := sorted(digits)[len(digits) // 2]) == 14:
            return f"epoch_ms(try_strptime({column}, '%Y%m%d%H%M%S')) // 1000"
        return f"TRY_CAST(floor(TRY_CAST({column} AS DOUBLE) / 1e{(size - 8) // 3 * 3}) AS BIGINT)"
    if samples and not any(":" in text for text in samples):
        raise InputError(
            f"{samples[0]!r:.40} has no time of day", "Put the date and the time in one column."
        )
    zoned = any(re.search(r":\d\d(\.\d+)?\s*[+-]\d\d(:?\d\d)?$", text) for text in samples)
    return f"epoch_ms(TRY_CAST({column} AS {'TIMESTAMPTZ' if zoned else 'TIMESTAMP'})) // 1000"


def _shown_order(dates: Sequence[re.Match[str]]) -> str:
    days, months = (any(int(date[group]) > 12 for date in dates) for group in (1, 3))
    if days == months:
        raise InputError(
            f"the date {dates[0][0]} may have the day or the month first",
            "Add --set date_order=day_first or --set date_order=month_first.",
        )
    return "day_first" if days else "month_first"
