"""One file's rows into a DuckDB table, each with the reason to drop it, if there is one."""

import codecs
import re
from collections import Counter
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import suppress
from pathlib import Path
from typing import Any

import attrs
import duckdb

from omrat_ais import lines, nmea, records
from omrat_ais.layout import matched, recognise, selection
from omrat_ais.options import Options
from omrat_framework import InputError, warn

REASONS = ("", "broken", "not_a_ship", "no_position")
_MOST_BROKEN = 0.05  # of the rows, before a warning
_HEAD = 1 << 19
_CONTROL = re.compile(rb"[\x01-\x08\x0e-\x19]")
TIMES = "946684800 AND 4102444800"  # the years 2000 to 2100

# Shore stations are 00MIDxxxx, aircraft 111MIDxxx, and beacons 97xxxxxxx and 99xxxxxxx.
# A longitude of 181 means "unknown". The others over 180 are counted from 0 to 360.
_LOAD = f"""
CREATE OR REPLACE TABLE rows AS SELECT
    mmsi, TRY_CAST(t AS UINTEGER) AS t, ship_type,
    TRY_CAST(CASE WHEN lon > 180 THEN lon - 360 ELSE lon END * 1e6 AS INTEGER) AS lon,
    TRY_CAST(lat * 1e6 AS INTEGER) AS lat,
    (CASE WHEN sog >= 0 AND sog < 1022 AND abs(sog - 102.3) > 0.15 THEN sog * 10 ELSE -1 END)
        ::SMALLINT AS sog,
    (CASE WHEN length > 0 AND length < 500 THEN length ELSE 0 END)::SMALLINT AS length,
    (CASE WHEN beam > 0 AND beam < 100 THEN beam ELSE 0 END)::SMALLINT AS beam,
    (CASE WHEN draught > 0 AND draught < 254.5 THEN draught * 10 ELSE 0 END)::SMALLINT AS draught,
    (CASE
        WHEN mmsi IS NULL OR mmsi <= 0 OR (t IS NULL AND lon IS NOT NULL) THEN 1
        WHEN mmsi BETWEEN 2000000 AND 7999999 OR mmsi // 1000000 = 111
            OR mmsi // 10000000 IN (97, 99)
            OR (mobile NOT IN ('Class A', 'Class B')
                AND regexp_matches(mobile, '(?i)base|aton|search|sart|beacon|overboard|epirb'))
            THEN 2
        WHEN lon IS NULL OR lat IS NULL OR NOT (abs(lat) <= 90 AND lon BETWEEN -180 AND 360)
            OR lon = 181 OR (lon = 0 AND lat = 0) THEN 3
        WHEN t NOT BETWEEN {TIMES} THEN 1
        ELSE 0 END)::TINYINT AS reason
FROM (SELECT {{columns}} FROM {{source}})
"""


def connect(scratch: Path, megabytes: int) -> duckdb.DuckDBPyConnection:
    """A database that spills to `scratch`, and never fetches an extension."""
    config: dict[str, Any] = {
        "memory_limit": f"{megabytes}MB",
        "temp_directory": str(scratch / "spill"),
        "preserve_insertion_order": False,
        "autoinstall_known_extensions": False,
    }
    database = duckdb.connect(config=config)
    database.execute(
        "SET TimeZone = 'UTC'; SET enable_progress_bar = true; "
        "SET enable_progress_bar_print = false"
    )
    return database


def load(
    database: duckdb.DuckDBPyConnection,
    name: str,
    path: Path,
    scratch: Path,
    options: Options,
    tick: Callable[[float], None],
) -> Counter[str]:
    """Make the table `rows`. Returns the number of rows by reason, where "" is those to use."""
    counts: Counter[str] = Counter()
    try:
        if _head(path).startswith(b"PAR1"):
            _read(database, *_parquet(database, path, options), path, tick)
        else:
            path, options = _as_table(path, scratch, options, counts)
            counts["broken"] += _read_text(database, path, scratch, options, tick)
    except duckdb.Error as error:
        raise InputError(
            f"it cannot be read: {str(error).splitlines()[0]}",
            "Check the file, and the space in TMPDIR.",
        ) from None
    for reason, count in database.execute(
        "SELECT reason, count(*) FROM rows GROUP BY 1"
    ).fetchall():
        counts[REASONS[reason]] += count
    if (bad := counts["broken"] + counts["no_time"]) > counts.total() / 2:
        cause = "have no time" if counts["no_time"] > counts["broken"] else "are unreadable"
        raise InputError(
            f"{bad:,} of its {counts.total():,} rows {cause}",
            "Check the columns and the form of the times (see --set columns and date_order), "
            "or leave it out.",
        )
    if bad > _MOST_BROKEN * counts.total() and bad > 5:
        warn(
            "Many rows are unreadable or have no time, and their traffic is missing",
            f"{name} ({bad / counts.total():.0%})",
            "Check that every row has an MMSI, and that all times have the same form.",
        )
    if counts["no_position"] > counts.total() / 2:
        warn(
            "Most rows of these files have no position",
            name,
            "Check that lon and lat are in degrees, and are not swapped (see --set columns).",
        )
    return counts


def _head(path: Path) -> bytes:
    with path.open("rb") as file:
        return file.read(_HEAD)


def _as_table(
    path: Path, scratch: Path, options: Options, dropped: Counter[str]
) -> tuple[Path, Options]:
    """A CSV file with the rows of a file of any sort of text, and the options to read it with."""
    head = _head(path)
    if len(_CONTROL.findall(head[:4096])) > len(head[:4096]) / 20:
        raise InputError(
            "it is not text, Parquet, or an archive of a known sort",
            "Give CSV, JSON, NMEA or Parquet: plain, or in zip, tar, gzip, bzip2, xz or zstd.",
        )
    if records.START.match(head):
        sentences, lost = records.convert(path, path := scratch / "records", options)
        dropped.update(lost)
    else:
        sentences = bool(nmea.SENTENCE.search(head[:20_000])) and not options.columns
        if not (sentences or options.columns) and nmea.ALTERED.search(head[:2000]):
            raise InputError(
                "its NMEA sentences have been altered, as by a spreadsheet",
                "Give the file as the receiver wrote it.",
            )
    if not sentences:
        return path, options
    dropped.update(nmea.decode(path, scratch / "decoded"))
    return scratch / "decoded", attrs.evolve(options, columns={})


def _read(
    database: duckdb.DuckDBPyConnection,
    columns: str,
    source: str,
    path: Path,
    tick: Callable[[float], None],
) -> int:
    """Fill the table, telling `tick` how far it has got. Returns the number of rows."""
    query = _LOAD.format(columns=columns, source=source)
    with ThreadPoolExecutor(1) as thread:
        reading = thread.submit(database.execute, query, [str(path)])
        try:
            while not wait([reading], 0.25).done:
                tick(max(database.query_progress(), 0) / 100)
        except BaseException:
            database.interrupt()
            raise
    return int(reading.result().fetchall()[0][0])


def _read_text(
    database: duckdb.DuckDBPyConnection,
    path: Path,
    scratch: Path,
    options: Options,
    tick: Callable[[float], None],
) -> int:
    """Fill the table from a CSV file. Returns the number of lines that DuckDB passed over."""
    head = _head(path)
    sample = head.removeprefix(codecs.BOM_UTF8).translate(None, b"\0\r").split(b"\n")
    if not any(sample := sample[:-1] if len(head) == _HEAD else sample):
        raise InputError("the file is empty, or is not text", "Leave it out.")
    layout = recognise([lines.as_text(line) for line in sample], options)
    columns, width = selection(layout.header, layout.samples, options), len(layout.header)
    with ThreadPoolExecutor(1) as thread:
        counting, rows = thread.submit(lines.count, path, layout.skip), None
        with suppress(duckdb.InvalidInputException):
            rows = _read(database, columns, _csv(width, layout.delimiter, layout.skip), path, tick)
    if rows == counting.result():
        return 0
    count, dirty = lines.survey(path, layout.skip)
    if rows is None or (dirty and rows < count):
        lines.mend(path, layout.skip, scratch / "mended")
        rows = _read(database, columns, _csv(width, layout.delimiter, 0), scratch / "mended", tick)
    return max(count - rows, 0)


def _csv(width: int, delimiter: str, skip: int) -> str:
    columns = ", ".join(f"c{index}: 'VARCHAR'" for index in range(width))
    return (
        f"read_csv(?, auto_detect = false, header = false, columns = {{{columns}}}, skip = {skip}, "
        f"delim = '{delimiter}', quote = '\"', escape = '\"', ignore_errors = true, "
        "compression = 'none')"
    )


def _parquet(database: duckdb.DuckDBPyConnection, path: Path, options: Options) -> tuple[str, str]:
    first = database.execute(
        "SELECT COLUMNS(*)::VARCHAR FROM read_parquet(?) LIMIT 5000", [str(path)]
    )
    names, rows = [column[0] for column in first.description], first.fetchall()
    rows = rows[:: len(rows) // 600 + 1]
    cells = [[row[at] for row in rows if row[at]] for at in range(len(names))]
    header = matched(names, cells, options)
    types = database.execute("DESCRIBE FROM read_parquet(?)", [str(path)]).fetchall()
    texts = ", ".join(
        f"{'ST_GeomFromWKB' * (name == 'geometry' and types[at][1] == 'BLOB')}(#{at + 1})"
        f"::VARCHAR AS c{at}"
        for at, name in enumerate(header)
        if name
    )
    columns = selection(header, dict(zip(header, cells, strict=True)), options)
    return columns, f"(SELECT {texts} FROM read_parquet(?))"
