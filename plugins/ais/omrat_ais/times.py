"""The ways in which files spell a time, and the SQL that reads each of them."""

import re
from collections.abc import Sequence
from zoneinfo import available_timezones

from omrat_ais.options import Options
from omrat_framework import InputError

# Some of these stand for several zones. The wrong one shifts all times alike, which changes no
# count. What matters is the hour between summer time and standard time.
_HOURS_EAST = {
    "Z": 0, "UT": 0, "UTC": 0, "GMT": 0, "WET": 0, "WEST": 1, "BST": 1, "CET": 1, "CEST": 2,
    "MEZ": 1, "MESZ": 2, "WAT": 1, "EET": 2, "EEST": 3, "SAST": 2, "MSK": 3, "TRT": 3, "EAT": 3,
    "GST": 4, "SGT": 8, "HKT": 8, "AWST": 8, "JST": 9, "KST": 9, "ACST": 9.5, "ACDT": 10.5,
    "AEST": 10, "AEDT": 11, "NZST": 12, "NZDT": 13, "HST": -10, "AKST": -9, "AKDT": -8, "PST": -8,
    "PDT": -7, "MST": -7, "MDT": -6, "CST": -6, "CDT": -5, "EST": -5, "EDT": -4, "AST": -4,
    "ADT": -3, "NST": -3.5, "NDT": -2.5, "BRT": -3,
}  # fmt: skip
# For Python and DuckDB alike: the time, an offset's sign, hours and minutes, and a zone's name.
_ZONED = (
    r"^(.*?\d:\d\d(?::\d\d)?(?:\.\d+)?(?: ?[AaPp][Mm]\b)?(?: \d{4})?|\d{8}[T_ -]?\d{6}(?:\.\d+)?)"
    r" ?(?:UTC|GMT)?(?:([+-])(\d\d?):?(\d\d)?)? ?[\[(]?([A-Za-z][\w/]*)?[\])]?$"
)
_ZONE_BEFORE_YEAR = r" ([A-Z]{3,4}|[+-]\d{4}) (\d{4})$"
_NUMERIC_DATE = re.compile(r"(\d{1,2})([/.-])(\d{1,2})\2(\d{4}|\d\d)\b")
_FRACTION = r"(:\d\d| \d\d\.\d\d\.\d\d)[.,]\d+"  # of a second
_COMPACT = re.compile(r"20\d\d[01]\d[0-3]\d[T_ -]?\d\d([:._-]?)\d\d\1\d\d(\.\d+)?$")
_CLOCKS = ("%H:%M:%S", "%H:%M", "%I:%M:%S %p", "%I:%M %p", "%H.%M.%S", "%I.%M.%S %p", "%H.%M")
_WORDED_DATES = ("%d %b %y", "%d %b %Y", "%d %B %Y", "%b %d %Y", "%B %d %Y", "%Y %b %d")


def seconds(text: str, samples: Sequence[str], options: Options, danish: bool = False) -> str:
    """SQL for the seconds since 1970 in the SQL value `text`, in the form of most samples."""
    if _most([re.fullmatch(r"[3-7]\d{4}[.,]\d+", x) for x in samples]):  # a spreadsheet's days
        days = f"TRY_CAST(replace({text}, ',', '.') AS DOUBLE) - 25569"
        return f"TRY_CAST(({days}) * 86400 AS BIGINT)"
    if _most([re.fullmatch(r"1[.,]\d{9,}[eE]\+0?9", x) for x in samples]):
        return f"TRY_CAST(TRY_CAST(replace({text}, ',', '.') AS DOUBLE) AS BIGINT)"
    if _most([re.search(_ZONE_BEFORE_YEAR, x) for x in samples]):  # as Java and `date` write it
        text = rf"regexp_replace({text}, '{_ZONE_BEFORE_YEAR}', ' \2 \1')"
        samples = [re.sub(_ZONE_BEFORE_YEAR, r" \2 \1", x) for x in samples]
    counts = [re.fullmatch(r"(\d{9,13}|\d{16}|\d{19})([.,]\d*)?", x) for x in samples]
    if _most(counts):
        digits = sorted(len(x[1]) for x in counts if x)
        number = f"TRY_CAST(replace({text}, ',', '.') AS DOUBLE)"
        return f"TRY_CAST(floor({number} / 1e{(digits[len(digits) // 2] - 8) // 3 * 3}) AS BIGINT)"
    split = [found for x in samples if (found := re.match(_ZONED, x))]
    names = {x[5] for x in split if x[5] and not x[2]}
    if not (names - {"Z"} or any(x[2] for x in split)):
        plain = [re.sub(" ?(UTC|GMT|Z)$", "", x) for x in samples]
        for ending in sorted({x[len(y) :] for x, y in zip(samples, plain, strict=True)} - {""}):
            text = f"replace({text}, '{ending}', '')"
        return _on_the_clock(text, plain, options, danish)
    parts = (
        f"regexp_extract(trim({text}), '{_ZONED}', ['time', 'sign', 'hours', 'minutes', 'name'])"
    )
    clock = _on_the_clock(f"{parts}.time", [x[1] for x in split], options, danish)
    offset = f"{parts}.hours::INT * 3600 + coalesce(TRY_CAST({parts}.minutes AS INT), 0) * 60"
    return (
        f"({clock} - CASE {parts}.sign WHEN '+' THEN {offset} WHEN '-' THEN -({offset}) "
        f"ELSE {_named_offset(f'{parts}.name', names, clock)} END)"
    )


def _named_offset(name: str, seen: set[str], clock: str) -> str:
    cases = [f"WHEN '{zone}' THEN {round(3600 * x)}" for zone, x in {"": 0, **_HOURS_EAST}.items()]
    for zone in sorted(x for x in seen if x.upper() not in _HOURS_EAST):
        if zone not in available_timezones():
            raise InputError(
                f"the time zone {zone[:40]!r} is not known",
                "Write the times in UTC, or with an offset such as +02:00.",
            )
        instant = f"epoch_ms(timezone('{zone}', epoch_ms(({clock}) * 1000))) // 1000"
        cases.append(f"WHEN '{zone.upper()}' THEN {clock} - {instant}")
    return f"CASE upper({name}) {' '.join(cases)} END"


def _on_the_clock(text: str, samples: Sequence[str], options: Options, danish: bool) -> str:
    """SQL for a time that has no zone."""
    whole = rf"regexp_replace({text}, '{_FRACTION}', '\1')"
    whole = whole if any(re.search(_FRACTION, x) for x in samples) else text
    if _most(dates := [_NUMERIC_DATE.match(x) for x in samples]):
        found = [x for x in dates if x]
        _check_time_of_day([x.string[x.end() :] for x in found], samples)
        order = options.date_order or ("day_first" if danish else _shown_order(found))
        mark, year = found[0][2], "%Y" if len(found[0][4]) == 4 else "%y"
        date = mark.join(["%d", "%m", year] if order == "day_first" else ["%m", "%d", year])
        forms = [f"{date}{gap}{x}" for gap in (" ", ", ", "T") for x in _CLOCKS]
        return _parsed(whole, [*forms, f"{date} %H:%M:%S.%f"])
    if _most([_COMPACT.match(x) for x in samples]):
        return _parsed(rf"left(regexp_replace({text}, '\D', '', 'g'), 14)", ["%Y%m%d%H%M%S"])
    _check_time_of_day([x[8:] for x in samples], samples)
    if _most([re.search("[A-Za-z]{3}", x) for x in samples]):
        plain = f"regexp_replace({whole}, '^(Mon|Tue|Wed|Thu|Fri|Sat|Sun)[a-z]*,? ', '')"
        forms = [f"{date} {clock}" for date in _WORDED_DATES for clock in _CLOCKS]
        return _parsed(
            f"regexp_replace({plain}, '[-/, ]+', ' ', 'g')", [*forms, "%b %d %H:%M:%S %Y"]
        )
    if _most(
        [re.match(r"\d{4}\.|.*(\d[Mm]| [AaPp][Mm])$|.{10}_|.{11}\d\d[.-]", x) for x in samples]
    ):
        forms = [f"%Y %m %d {clock}" for clock in ("%H %M %S", "%I %M %S %p")]
        return _parsed(f"regexp_replace({whole}, '[-/.:_T ]+', ' ', 'g')", forms)
    return f"epoch_ms(TRY_CAST({whole if ',' in ''.join(samples) else text} AS TIMESTAMP)) // 1000"


def _parsed(text: str, forms: Sequence[str]) -> str:
    return f"epoch_ms(try_strptime({text}, {list(forms)})) // 1000"


def _most(matches: Sequence[object]) -> bool:
    return sum(map(bool, matches)) > len(matches) / 2


def _check_time_of_day(tails: Sequence[str], samples: Sequence[str]) -> None:
    if tails and not any(re.search(r"\d[:.-]\d\d", x) for x in tails):
        raise InputError(
            f"{samples[0]!r:.40} has no time of day",
            "Name the columns with --set columns.date=NAME and --set columns.time=NAME.",
        )


def _shown_order(dates: Sequence[re.Match[str]]) -> str:
    days, months = (any(int(date[group]) > 12 for date in dates) for group in (1, 3))
    if days == months:
        raise InputError(
            f"the date {dates[0][0]} may have the day or the month first",
            "Add --set date_order=day_first or --set date_order=month_first.",
        )
    return "day_first" if days else "month_first"
