"""Raw NMEA sentences, decoded by pyais into a plain table."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

SENTENCE = re.compile(rb"[!$][A-Z]{2}VD[MO],(\d),(\d),(\d?),(\w?),([^,]*),\d?\*[0-9A-Fa-f]{2}")
ALTERED = re.compile(rb"![A-Z]{2}VDM\W+\d")  # where no whole sentence is found
HEADER = ["mmsi", "time", "lon", "lat", "sog", "ship_type", "length", "beam", "draught"]
_TAG_TIME = re.compile(rb"[\\,]c:(\d{10})")
_TRAILING_TIME = re.compile(rb"[,;\s](\d{10})(?:\d{3}|\.\d+)?(?=[,;\s]|$)")
_WRITTEN_TIME = re.compile(
    rb"(\d{1,4}[-/. ]\w{1,3}[-/. ]\d{1,4}[T _,]+\d\d?[:.]\d\d|20\d{6}[T_ -]?\d{6}|\b1\d{9})"
    rb"[\w:.+/ -]*"
)
_PGHP = re.compile(rb"\$PGHP,1,(\d{4}),(\d+),(\d+),(\d+),(\d+),(\d+),")
_RMC = re.compile(rb"\$G[A-Z]RMC,(\d\d)(\d\d)(\d\d)[^,]*,(?:[^,]*,){7}(\d\d)(\d\d)(\d\d),")
_OF_SHIPS = (1, 2, 3, 5, 18, 19, 24, 27)
_OF_STATIONS = (4, 9, 21)


def decode(source: Path, target: Path) -> Counter[str]:
    """Write a CSV row for each message of a ship, and count the others by reason."""
    import pyais
    from pyais.exceptions import AISBaseException

    dropped: Counter[str] = Counter()
    with source.open("rb") as lines, target.open("w") as table:
        table.write(",".join(HEADER) + "\n")
        for fragments, time in _messages(lines, dropped):
            try:
                message: Any = pyais.decode(*fragments, error_if_checksum_invalid=True)
            except (AISBaseException, ValueError, IndexError):
                dropped["broken"] += 1
                continue
            if message.msg_type not in _OF_SHIPS:
                dropped["not_a_ship" if message.msg_type in _OF_STATIONS else "other_message"] += 1
            elif time is None and hasattr(message, "lon"):
                dropped["no_time"] += 1
            else:
                table.write(
                    ",".join("" if x is None else str(x) for x in _row(message, time)) + "\n"
                )
    return dropped


def _row(message: Any, time: int | str | None) -> list[Any]:
    def value(name: str) -> Any:
        return getattr(message, name, None)

    speed, kind = value("speed"), value("ship_type")
    return [
        message.mmsi,
        time,
        value("lon"),
        value("lat"),
        None if message.msg_type == 27 and speed == 63 else speed,
        None if kind is None else int(kind),
        (value("to_bow") or 0) + (value("to_stern") or 0),
        (value("to_port") or 0) + (value("to_starboard") or 0),
        value("draught"),
    ]


def _messages(
    lines: Iterable[bytes], dropped: Counter[str]
) -> Iterator[tuple[list[bytes], int | str | None]]:
    """The fragments of each whole message, and its time."""
    clock: int | None = None
    pending: dict[tuple[bytes, ...], tuple[list[bytes], int | str | None]] = {}
    for line in lines:
        if not (found := SENTENCE.search(line)):
            clock = _clock(line) or clock
            if (
                b"VDM" in line
                or b"VDO" in line
                or not re.match(rb"(\xef\xbb\xbf)?\s*([$\\#]|$)", line)
            ):
                dropped["broken"] += 1
            continue
        total, number, sequence, channel, _ = found.groups()
        time = _stamp(line[: found.start()], line[found.end() :]) or clock
        key = (found[0][1:6], total, sequence, channel)
        fragments, first_time = pending.pop(key, ([], None))
        if int(number) != len(fragments) + 1:  # the fragment before or after is lost
            dropped["broken"] += 1
            if number != b"1":
                continue
            fragments, first_time = [], None
        if number == total:
            yield [*fragments, found[0]], first_time or time
        else:
            pending[key] = ([*fragments, found[0]], first_time or time)
    dropped["broken"] += len(pending)


def _stamp(before: bytes, after: bytes) -> int | str | None:
    """The time on a sentence's own line: in seconds, or as a logger wrote it."""
    if found := _TAG_TIME.search(before) or _TRAILING_TIME.search(after):
        return int(found[1])
    if found := _WRITTEN_TIME.search(before.split(b"\\")[0]) or _WRITTEN_TIME.search(after):
        return " ".join(found[0].decode().replace(",", " ").strip(" :-").split())
    return None


def _clock(line: bytes) -> int | None:
    """The time that a line gives to the sentences after it."""
    if found := _TAG_TIME.search(line):
        return int(found[1])
    if found := _PGHP.search(line):
        year, month, day, hour, minute, second = map(int, found.groups())
    elif found := _RMC.search(line):
        hour, minute, second, day, month, year = map(int, found.groups())
        year += 2000
    else:
        return None
    try:
        return int(datetime(year, month, day, hour, minute, second, tzinfo=UTC).timestamp())
    except ValueError:
        return None
