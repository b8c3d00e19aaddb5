"""JSON, as one document or as a record on each line, turned into a table or into NMEA lines."""

import csv
import json
import re
from collections import Counter
from collections.abc import Iterator
from functools import cache
from itertools import chain, islice
from pathlib import Path
from typing import Any

from omrat_ais import nmea
from omrat_ais.layout import COLUMNS
from omrat_ais.lines import as_text
from omrat_ais.options import Options
from omrat_framework import InputError, gis

START = re.compile(rb'(\xef\xbb\xbf)?\s*(\{\s*"|\[\s*[{\[\]])')
_LARGEST_DOCUMENT = 300_000_000  # bytes, which take about ten times as much memory
_SAMPLE = 5000  # records
# aisstream.io repeats a ship's last position beside its particulars, under the present time.
_PARTICULARS = ("ShipStaticData", "StaticDataReport")

Record = dict[str, Any]


def convert(source: Path, target: Path, options: Options) -> tuple[bool, Counter[str]]:
    """Write a CSV file, or NMEA lines if the records only wrap those. Says whether it is NMEA."""
    dropped: Counter[str] = Counter()
    names = gis.known_names(COLUMNS, options.columns)
    records = map(_flat, _records(source, dropped))
    first = list(islice(records, _SAMPLE))
    keys = list(dict.fromkeys(key for record in first for key in record))
    if len(first) == 1 and not any(key in names or key == "nmea" for key in keys):
        raise InputError(
            "this JSON has no records of AIS",
            'Give an object for each position, as pandas does with orient="records".',
        )
    wrapped = "nmea" in keys and not any(names.get(key) == "lon" for key in keys)
    with target.open("w", encoding="utf-8", errors="replace", newline="") as file:
        if wrapped:
            clocks = [key for key in names if names[key] == "time" and key in keys]
            for record in chain(first, records):
                time = next((record[key] for key in clocks if key in record), "")
                file.writelines(f"{time} {line}\n" for line in record.get("nmea", ["?"]))
        else:
            table = csv.writer(file, lineterminator="\n")
            table.writerow(keys)
            table.writerows([x.get(key) for key in keys] for x in chain(first, records))
    return wrapped, dropped


def _records(path: Path, dropped: Counter[str]) -> Iterator[Record]:
    if path.stat().st_size <= _LARGEST_DOCUMENT and (whole := _parsed(path.read_bytes())):
        yield from _within(whole)
        return
    read = 0
    with path.open("rb") as file:
        for line in filter(bytes.strip, iter(lambda: file.readline(_LARGEST_DOCUMENT), b"")):
            if document := _parsed(line.rstrip().removesuffix(b",")):
                read += 1
                yield from _within(document)
            else:
                dropped["broken"] += 1
            if not read and dropped["broken"] > 2:
                break
    if not read:
        raise InputError(
            f"it is neither JSON lines nor whole JSON of under {_LARGEST_DOCUMENT / 1e6:.0f} MB",
            "Fetch it again if it is empty or cut off, or save it with one record on each line.",
        )


def _parsed(text: bytes) -> Any:
    try:
        return json.loads(as_text(text).lstrip("\ufeff"))
    except (ValueError, RecursionError):
        return None


def _within(value: Any) -> Iterator[Record]:
    """The records in a document: what its lists of objects hold, or else the object itself."""
    if isinstance(value, list):
        nested = [x for x in value if isinstance(x, list)]  # then the rest is a preamble
        for item in nested or value:
            yield from _within(item)
    elif isinstance(value, dict):
        lists = [x for x in value.values() if isinstance(x, list) and x and isinstance(x[0], dict)]
        if not lists:
            yield value
        shared = {key: x for key, x in value.items() if _heading(key) == "mmsi"}
        for item in _within(max(lists, key=len, default=[])):
            yield shared | item


_heading = cache(gis.heading)


def _flat(record: Record) -> Record:
    """The values at every depth, each under its own key. The outermost of one name is kept."""
    flat: Record = {}
    levels = [record]
    for level in levels:
        for key, value in level.items():
            if isinstance(value, dict):
                levels.append(value)
            elif key == "coordinates" and isinstance(value, list) and len(value) in (2, 3):
                flat.setdefault("lon", value[0])
                flat.setdefault("lat", value[1])
            elif found := _sentences(value):
                flat["nmea"] = found
            elif value not in (None, "Feature", "Point") and not isinstance(value, list):
                text = " ".join(value.split()) if isinstance(value, str) else value
                flat.setdefault(_heading(key), text)
    if flat.get("messagetype") in _PARTICULARS:
        flat |= {"latitude": None, "longitude": None}
    return flat


def _sentences(value: Any) -> list[str]:
    texts = value if isinstance(value, list) else [value]
    return [
        line
        for text in texts
        if isinstance(text, str) and "VD" in text
        for line in text.split()
        if nmea.SENTENCE.search(line.encode(errors="replace"))
    ]
