"""The names of ship types, from the codes and words that sources use."""

import re

UNKNOWN = "Unknown"
NO_VALUE = (
    "", "undefined", "unknown", "not available", "n/a", "null", "none", "nan", "na", "-", r"\n",
)  # fmt: skip
_BY_CODE = {
    30: "Fishing", 31: "Towing", 32: "Towing", 33: "Dredging", 34: "Diving", 35: "Military",
    36: "Sailing", 37: "Pleasure craft", 50: "Pilot", 51: "Search and rescue", 52: "Tug",
    53: "Port tender", 54: "Anti-pollution", 55: "Law enforcement", 58: "Medical",
    # NOAA's own codes, in files from before 2018.
    1001: "Fishing", 1002: "Fishing", 1003: "Cargo", 1004: "Cargo", 1012: "Passenger",
    1013: "Passenger", 1014: "Passenger", 1015: "Passenger", 1016: "Cargo", 1017: "Tanker",
    1019: "Pleasure craft", 1021: "Military", 1023: "Towing", 1024: "Tanker", 1025: "Towing",
}  # fmt: skip
_BY_TENS = {4: "High speed craft", 6: "Passenger", 7: "Cargo", 8: "Tanker"}
_BY_WORD = {
    "hsc": "High speed craft", "sar": "Search and rescue", "pleasure": "Pleasure craft",
    "towing long/wide": "Towing", "reserved": "Other", "spare 1": "Other", "spare 2": "Other",
    "wig": "Other", "not party to conflict": "Other",
    **{name.lower(): name for name in (*_BY_CODE.values(), *_BY_TENS.values(), "Other")},
    **dict.fromkeys(NO_VALUE, UNKNOWN),
}  # fmt: skip


def type_name(text: str) -> str:
    """The name for an AIS type code, or for the words that a source uses."""
    if (code := type_code(text)) is None:
        words = text.strip().lower().replace("_", " ")
        # Such as "Cargo ship - All" and "Tanker, Hazardous category A".
        head = re.sub(r"( (ship|vessel))?( *(,| -|:|\().*)?$", "", words)
        return _BY_WORD.get(words) or _BY_WORD.get(head, text.strip())
    if not (0 < code < 256 or 1000 < code <= 1025):
        return UNKNOWN
    return _BY_CODE.get(int(code)) or _BY_TENS.get(int(code) // 10, "Other")


def listed_type(text: str) -> str:
    """The name for a type in a register, or "". The user's own words are kept."""
    name = type_name(text)
    if name == UNKNOWN:
        return ""
    return name if type_code(text) is not None or name.lower() == text.lower() else text


def type_code(text: str) -> float | None:
    try:
        return float(text.replace(",", "."))
    except ValueError:
        return None
