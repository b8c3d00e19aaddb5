"""Each ship's type and size, from all its rows and from the user's register."""

import math
from pathlib import Path

import numpy as np

from omrat_ais.archive import Archive
from omrat_framework import gis, warn

UNKNOWN = "Unknown"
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
    **dict.fromkeys(("", "undefined", "unknown", "not available", "n/a", "null", "none"), UNKNOWN),
}  # fmt: skip
_REGISTER: gis.Columns = {
    "mmsi": (),
    "ship_type": ("type", "vessel_type"),
    "length_m": ("length", "loa"),
    "beam_m": ("beam", "width", "breadth"),
    "draught_m": ("draught", "draft"),
    "air_draught_m": ("air_draught", "air_draft"),
}
_LARGEST = {"length_m": 2000, "beam_m": 500, "draught_m": 200, "air_draught_m": 1000}


def _usual(name: str, known: str) -> str:
    """SQL for the value that most of a ship's rows have. A tie goes to the greater."""
    counted = (
        f"SELECT mmsi, {name} AS value, sum(rows) AS n FROM ships "
        f"LEFT JOIN types USING (ship_type) WHERE {known} GROUP BY ALL"
    )
    return f"(SELECT mmsi, arg_max(value, (n, value)) AS {name} FROM ({counted}) GROUP BY mmsi)"


_FLEET = f"""
CREATE TABLE fleet AS SELECT mmsi, coalesce(nullif(r.name, ''), t.name, '{UNKNOWN}') AS name,
    coalesce(nullif(r.length, 0), l.length) AS length, coalesce(nullif(r.beam, 0), b.beam) AS beam,
    nullif(r.draught, 0) AS given_draught, d.draught / 10 AS usual_draught,
    nullif(r.air_draught, 0) AS air_draught
FROM (SELECT DISTINCT mmsi FROM passages)
LEFT JOIN register r USING (mmsi)
LEFT JOIN {_usual("name", f"name != '{UNKNOWN}'")} t USING (mmsi)
LEFT JOIN {_usual("length", "length > 0")} l USING (mmsi)
LEFT JOIN {_usual("beam", "beam > 0")} b USING (mmsi)
LEFT JOIN {_usual("draught", "draught > 0")} d USING (mmsi)
"""

Register = dict[int, tuple[str, float, float, float, float]]


def type_name(text: str) -> str:
    """The name for an AIS type code, or for the words that a source uses."""
    try:
        code = float(text)
    except ValueError:
        return _BY_WORD.get(text.strip().lower(), text.strip())
    if not 0 < code < math.inf:
        return UNKNOWN
    return _BY_CODE.get(int(code)) or _BY_TENS.get(int(code) // 10, "Other")


def read_register(path: Path | None) -> Register:
    register: Register = {}
    for row in gis.Source(path=path).table(_REGISTER, ["mmsi"]) if path else ():
        name = row.get("ship_type").text("")
        length, beam, draught, height = (
            row.get(x).number(0, minimum=0, maximum=most) for x, most in _LARGEST.items()
        )
        entry = (type_name(name) if name.isdigit() else name, length, beam, draught, height)
        if register.setdefault(int(row["mmsi"].number(minimum=1, maximum=1e9)), entry) != entry:
            raise row.error("this ship is listed twice, with other values", "Keep one row.")
    return register


def gather_fleet(archive: Archive, register: Register) -> None:
    """Make the table `fleet`, with a row for each ship that made a passage."""
    archive.database.execute(
        "CREATE TABLE types (ship_type VARCHAR, name VARCHAR); CREATE TABLE register (mmsi INT, "
        "name VARCHAR, length DOUBLE, beam DOUBLE, draught DOUBLE, air_draught DOUBLE)"
    )
    texts = [text for (text,) in archive.rows("SELECT DISTINCT ship_type FROM ships")]
    archive.insert(
        "types",
        {"text": np.array(texts, object), "name": np.array([*map(type_name, texts)], object)},
    )
    columns = enumerate(zip(*register.values(), strict=True))
    archive.insert(
        "register",
        {"mmsi": list(register)}
        | {f"c{n}": np.array(x, float if n else object) for n, x in columns},
    )
    archive.database.execute(_FLEET)
    if register and not archive.rows("SELECT 1 FROM register JOIN fleet USING (mmsi) LIMIT 1"):
        warn("No ship in the register made a passage", remedy="Check its column mmsi.")
    for what, test in (("type", f"name = '{UNKNOWN}'"), ("length", "length IS NULL")):
        for (mmsi,) in archive.rows(f"SELECT mmsi FROM fleet WHERE {test} ORDER BY mmsi"):
            warn(f"Ships of unknown {what}", str(mmsi), "Give them in a register, with --ships.")
