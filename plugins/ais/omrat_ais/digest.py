"""One file as an independent unit of work: its tracks, cleaned and thinned, and who was heard."""

import tempfile
from collections import Counter
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path
from typing import Any, NamedTuple

import duckdb
import numpy as np

from omrat_ais.coverage import Spans, spans_of, tile_of
from omrat_ais.load import TIMES, connect, load
from omrat_ais.options import Options
from omrat_ais.region import Box
from omrat_ais.ships import Particulars
from omrat_ais.tracks import Fixes, Tracks, cleaned, thinned
from omrat_ais.unpack import Part, unpacked
from omrat_framework import KNOT, warn
from omrat_framework.geometry import Floats, Ints, take
from omrat_framework.reading import located

MEGABYTES = 900
_BATCH = 2_000_000  # fixes held at a time
_METRES = {"m": 1.0, "dm": 0.1, "ft": 0.3048}
_DEEPEST = 254  # decimetres, in AIS

_KIND = "(hash(ship_type, length, beam) >> 1)::BIGINT AS kind"
_PARTICULARS = f"""
SELECT mmsi, coalesce(t // 86400, 0)::INT AS day, {_KIND}, coalesce(ship_type, '') AS ship_type,
    length, beam, draught, count(*) AS rows
FROM rows WHERE reason IN (0, 3) GROUP BY mmsi, day, rows.ship_type, length, beam, draught
"""
# Any row with a sound time shows that the receivers were working.
_MINUTES = f"""
SELECT min(t)::BIGINT AS first, max(t)::BIGINT AS last
FROM rows WHERE reason != 1 AND t BETWEEN {TIMES} GROUP BY t // 60
"""
_STATIONS = f"""
SELECT mmsi, min(t)::BIGINT, max(t)::BIGINT, min(lon) / 1e6, min(lat) / 1e6
FROM rows WHERE reason = 2 AND t BETWEEN {TIMES} AND abs(lat) <= 90e6 AND lon IS NOT NULL
GROUP BY mmsi, t // 600
"""


class Job(NamedTuple):
    options: Options
    box: Box | None  # tracks are kept only within it


class Digest(NamedTuple):
    counts: Counter[str]  # of rows by reason, where "" is those that were used
    fixes: list[Fixes]
    particulars: list[Particulars]
    spans: list[Spans]
    minutes: list[Ints]  # the first and the last second with a row, in each minute


def digest(job: Job, part: Part, tick: Callable[[float], None] = lambda _: None) -> Digest:
    """`tick` is told the share of the work that is done."""
    found = Digest(Counter(), [], [], [], [])
    with located(str(part)), tempfile.TemporaryDirectory(prefix="omrat-ais-") as folder:
        for name, path in unpacked(part, Path(folder)):
            with located(name), closing(connect(Path(folder), MEGABYTES)) as database:
                short = Path(name).name
                counts = load(
                    database, short, path, Path(folder), job.options, lambda x: tick(0.7 * x)
                )
                _gather(found, database, short, counts, job, lambda x: tick(0.7 + 0.3 * x))
    return found


def _gather(
    found: Digest,
    database: duckdb.DuckDBPyConnection,
    name: str,
    counts: Counter[str],
    job: Job,
    tick: Callable[[float], None],
) -> None:
    def columns(query: str) -> list[Any]:
        return [np.asarray(x) for x in database.execute(query).fetchnumpy().values()]

    said = Particulars(*columns(_PARTICULARS))
    unit = _METRES[job.options.draught_unit or _draught_unit(said, name)]

    def decimetres(draught: Ints) -> Ints:
        scaled = np.round(draught * unit)
        return np.where(scaled <= _DEEPEST, scaled, 0).astype(np.int16)

    found.particulars.append(said._replace(draught=decimetres(said.draught)))
    found.minutes.append(np.column_stack(columns(_MINUTES)))
    mmsi, first, last, lon, lat = columns(_STATIONS)
    station = -mmsi.astype(np.int64)
    found.spans.append(Spans(station, tile_of(lon, lat), first, last, np.ones(len(mmsi), bool)))
    rows, done, ratios = counts[""], 0, [np.empty(0)]
    for fixes in _batches(database, rows):
        tracks = thinned(cleaned(fixes, job.options, counts), job.options)
        found.spans.append(spans_of(tracks))
        ratios.append(_speed_ratios(tracks))
        kept = tracks.fixes._replace(draught=decimetres(tracks.fixes.draught))
        found.fixes.append(take(kept, job.box.holds(kept.lon, kept.lat)) if job.box else kept)
        done += len(fixes.t)
        tick(done / rows)
    counts[""] -= counts["duplicate"] + counts["jump"]
    found.counts.update(counts)
    ratio = np.concatenate(ratios)
    if len(ratio) >= 10 and not 0.75 < (usual := np.median(ratio)) < 1.33:
        warn(
            "The reported speeds are not the knots that the positions show, which were used",
            f"{name} ({usual:.2g} times as high)",
            "Nothing is amiss if that column has another unit. Otherwise check the times.",
        )


def _batches(database: duckdb.DuckDBPyConnection, rows: int) -> Iterator[Fixes]:
    """The rows to use, a few whole ships at a time. The next are sorted while these are used."""
    count = rows // _BATCH + 1

    def fetch(number: int) -> dict[str, Any]:
        # Two packed keys sort much faster than the columns in them. The second only settles ties.
        return database.execute(
            f"SELECT mmsi, t, lon, lat, sog, draught, {_KIND} FROM rows "
            f"WHERE reason = 0 AND hash(mmsi) % {count} = {number} "
            "ORDER BY mmsi::BIGINT * 4294967296 + t, "
            "lat::BIGINT * 4294967296 + (hash(lon, sog, draught, kind) >> 33)::BIGINT"
        ).fetchnumpy()

    with ThreadPoolExecutor(1) as thread:
        coming = thread.submit(fetch, 0)
        for number in range(1, count + 1):
            mmsi, t, lon, lat, *rest = map(np.asarray, coming.result().values())
            if number < count:
                coming = thread.submit(fetch, number)
            if len(t):
                yield Fixes(mmsi, t.astype(np.int64), lon / 1e6, lat / 1e6, *rest)


def _speed_ratios(tracks: Tracks) -> Floats:
    """The reported speed over the one that the positions show, for steps long enough to tell."""
    step = np.flatnonzero(tracks.trusted & (tracks.metres > 100) & (tracks.fixes.sog[1:] > 0))
    seconds = tracks.fixes.t[step + 1] - tracks.fixes.t[step]
    return np.asarray(tracks.fixes.sog[step + 1] / 10 * KNOT * seconds / tracks.metres[step])


def _draught_unit(said: Particulars, name: str) -> str:
    """Ships draw about a third of their beam, and a fifteenth of their length."""
    known = take(said, said.draught > 0)
    draught = known.draught / 10
    expected = np.where(known.beam > 0, known.beam / 3, known.length / 15)
    if (expected > 0).any():
        excess = float(np.median(draught[expected > 0] / expected[expected > 0]))
    else:
        excess = 10 if (known.draught > _DEEPEST + 1).sum() > len(draught) / 3 else 1
    if excess > 5.5:
        warn(
            "Draughts too deep for metres were read as decimetres",
            name,
            "Add --set draught_unit=dm if that is right, and otherwise =ft or =m.",
        )
        return "dm"
    if excess > 2.4:
        warn(
            "Draughts were read as metres, but are deep enough to be in feet",
            name,
            "Add --set draught_unit=ft or --set draught_unit=m.",
        )
    return "m"
