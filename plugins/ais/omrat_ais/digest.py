"""One file as an independent unit of work, with a small result."""

import tempfile
from collections import Counter
from collections.abc import Callable
from contextlib import closing
from pathlib import Path
from typing import Any, NamedTuple

from omrat_ais.density import visited
from omrat_ais.gates import Gates
from omrat_ais.load import connect, load
from omrat_ais.options import Options
from omrat_ais.tracks import batches, cleaned
from omrat_ais.unpack import Part, unpacked
from omrat_framework.reading import located

MEGABYTES = 900

_SHIPS = """
SELECT mmsi, coalesce(ship_type, '') AS ship_type, length, beam, draught, count(*) AS rows
FROM rows WHERE reason IN (0, 3) GROUP BY ALL
"""
# Any row with a sound time shows that the receivers were working.
_MINUTES = """
SELECT min(t)::BIGINT AS first, max(t)::BIGINT AS last
FROM rows WHERE reason != 1 AND t > 946684800 GROUP BY t // 60
"""


class Job(NamedTuple):
    options: Options
    gates: Gates | None  # without them, a density map is made


class Digest(NamedTuple):
    counts: Counter[str]  # of rows by reason, where "" is those that were used
    tables: list[tuple[str, dict[str, Any]]]


def digest(job: Job, part: Part, tick: Callable[[float], None] = lambda _: None) -> Digest:
    """`tick` is told the share of the work that is done."""
    with (
        located(str(part)),
        tempfile.TemporaryDirectory(prefix="omrat-ais-") as folder,
        closing(connect(Path(folder), MEGABYTES)) as database,
    ):
        counts = load(
            database,
            unpacked(part, Path(folder)),
            Path(folder),
            job.options,
            lambda x: tick(0.7 * x),
        )
        tables = [
            (name, dict(database.execute(query).fetchnumpy()))
            for name, query in (("ships", _SHIPS), ("minutes", _MINUTES))
        ]
        rows, done = counts[""], 0
        for fixes in batches(
            database, "SELECT mmsi, t, lon, lat, sog, draught FROM rows WHERE reason = 0", rows
        ):
            tracks = cleaned(fixes, job.options, counts)
            if job.gates is None:
                tables.append(("cells", visited(tracks, job.options)._asdict()))
            else:
                tables.append(("crossings", job.gates.crossings(tracks)._asdict()))
                tables.append(("ends", job.gates.loose_ends(tracks)._asdict()))
            done += len(fixes.t)
            tick(0.7 + 0.3 * done / rows)
    counts[""] -= counts["duplicate"] + counts["jump"]
    return Digest(counts, tables)
