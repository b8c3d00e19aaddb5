"""Numbers and settings as the report writes them."""

import math
from collections.abc import Mapping
from typing import Any

from omrat_framework.terminal import return_period

_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_LONGEST = 200


def scientific(value: float) -> str:
    if not value:
        return "0"
    digits, power = f"{value:.2e}".split("e")
    digits = digits.replace("-", "\N{MINUS SIGN}")
    raised = str(int(power)).translate(_RAISED)
    return f"{digits}\N{MULTIPLICATION SIGN}10{raised}" if int(power) else digits


def number(value: float) -> str:
    """Three digits, or all of those before the point. Only extremes get a power of ten."""
    if not 0.001 <= abs(value) < 1e9:
        return scientific(value)
    return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"


def years(frequency: float) -> str:
    return "over 10 million" if 0 < frequency <= 1e-7 else return_period(frequency)


def percent(value: float, signed: bool = False) -> str:
    """A value that is in per cent already."""
    if not round(value, 1):
        return "0.0" if value else "0"
    sign = "+" if signed else ""
    text = f"{value:{sign},.0f}" if abs(value) >= 1000 else f"{value:{sign}.1f}"
    return text.replace("-", "\N{MINUS SIGN}")


def duration(hours: float) -> str:
    days = f" ({number(hours / 24)} days)" if hours >= 72 else ""
    return f"{number(hours)} hour{'' if number(hours) == '1' else 's'}{days}"


def angle(degrees: float, sides: str) -> str:
    """Degrees and minutes. `sides` is "NS" for a latitude and "EW" for a longitude."""
    signed = (degrees + 180) % 360 - 180
    whole, minutes = divmod(total := round(60 * abs(signed), 1), 60)
    side = sides[int(signed < 0)] if total % (180 * 60) else ""
    return f"{whole:.0f}°{round(minutes, 1):0{4 if minutes % 1 else 2}g}\N{PRIME}{side}"


def heading(key: str) -> str:
    words = key.replace("_", " ")
    return words[:1].upper() + words[1:]


def setting(value: Any) -> str:
    if isinstance(value, Mapping):
        given = {key: item for key, item in value.items() if item not in (None, [], {})}
        return ", ".join(f"{key}: {setting(item)}" for key, item in given.items()) or "none"
    if isinstance(value, list | tuple):
        nested = any(isinstance(item, Mapping | list | tuple) for item in value)
        return ("; " if nested else ", ").join(map(setting, value)) or "none"
    if value is None or isinstance(value, bool):
        return {None: "unset", True: "yes", False: "no"}[value]
    text = f"{value:.6g}" if isinstance(value, float) else str(value)
    return text if len(text) < _LONGEST else f"{text[:_LONGEST]}\N{HORIZONTAL ELLIPSIS}"


def setting_lines(value: Any) -> list[str]:
    """A line for each entry of a setting that has many."""
    if isinstance(value, Mapping) and any(isinstance(x, Mapping) for x in value.values()):
        return [f"{key} ({setting(item)})" for key, item in value.items()]
    if isinstance(value, list) and any(isinstance(x, Mapping) for x in value):
        return list(map(setting, value))
    return []


def is_number(value: Any) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool)


def is_blank(value: Any) -> bool:
    return value is None or (isinstance(value, float) and math.isnan(value))
