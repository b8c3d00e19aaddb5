"""The digests of all files, joined in a database that spills to disk."""

from collections import Counter
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from omrat_ais.density import Cells
from omrat_ais.digest import Digest, Job
from omrat_ais.gates import CONTEXT, VERDICTS
from omrat_ais.load import connect
from omrat_ais.tracks import batches, cleaned

_MEGABYTES = 300
_TABLES = {
    "ships": "mmsi INT, ship_type TEXT, length INT2, beam INT2, draught INT2, rows INT8",
    "minutes": "first BIGINT, last BIGINT",
    "cells": "x INTEGER, y INTEGER, visits INTEGER",
    "crossings": "mmsi INT, t DOUBLE, lane INT, verdict INT1, side DOUBLE, speed DOUBLE, "
    "draught INT2",
    "ends": "mmsi INT, t INT8, lon DOUBLE, lat DOUBLE, sog INT2, draught INT2, until INT8",
}
_ENDS = "SELECT * REPLACE (lon * 1e6 AS lon, lat * 1e6 AS lat) FROM ends"
# One passage shows twice where files overlap, or where a slow ship's fixes scatter over the gate.
_PASSAGES = f"""
CREATE TABLE passages AS SELECT * FROM crossings WHERE verdict = 0
QUALIFY coalesce(t - lag(t) OVER (PARTITION BY mmsi, lane ORDER BY t, side, speed), 1e9) > {CONTEXT}
"""
# Crossings that were no passage, unless the ship made one at some gate about then.
_OTHERS = """
SELECT verdict, lane // 2, count(*) FROM crossings c
WHERE verdict > 0 AND NOT EXISTS (
    SELECT 1 FROM passages p WHERE p.mmsi = c.mmsi AND abs(p.t - c.t) < 3600
    AND (c.verdict = 1 OR p.lane // 2 = c.lane // 2)
) GROUP BY ALL
"""
_COVERED = """
SELECT coalesce(sum(CASE WHEN first - before <= ? THEN greatest(last - before, 0)
    ELSE last - first END), 0), coalesce(max(last) - min(first), 0)
FROM (SELECT *, max(last) OVER (ORDER BY first, last ROWS UNBOUNDED PRECEDING EXCLUDE CURRENT ROW)
    AS before FROM minutes)
"""


class Archive:
    def __init__(self, job: Job, scratch: Path) -> None:
        self._job = job
        self.database = connect(scratch, _MEGABYTES)
        self.counts: Counter[str] = Counter()
        for name, columns in _TABLES.items():
            self.database.execute(f"CREATE TABLE {name} ({columns})")

    def add(self, digest: Digest) -> None:
        self.counts.update(digest.counts)
        for name, columns in digest.tables:
            self.insert(name, columns)

    def insert(self, table: str, columns: Mapping[str, Any]) -> None:
        arrays = {name: np.ascontiguousarray(values) for name, values in columns.items()}
        if len(next(iter(arrays.values()))):
            self.database.register("incoming", arrays)
            self.database.execute(f"INSERT INTO {table} SELECT * FROM incoming")
            self.database.unregister("incoming")

    def rows(self, query: str, *parameters: Any) -> list[tuple[Any, ...]]:
        return self.database.execute(query, parameters).fetchall()

    def hours(self) -> tuple[float, float]:
        """The hours that the data cover, and the hours from the first row to the last."""
        ((covered, spanned),) = self.rows(_COVERED, 60 * self._job.options.outage_minutes)
        return covered / 3600, spanned / 3600

    def find_passages(self) -> None:
        """Search the steps from one file's tracks to another's, then make the table `passages`."""
        options, gates = self._job
        assert gates is not None
        ((ends,),) = self.rows("SELECT count(*) FROM ends")
        for fixes in batches(self.database, _ENDS, ends):
            self.insert("crossings", gates.crossings(cleaned(fixes, options, Counter()))._asdict())
        self.database.execute(_PASSAGES)

    def other_crossings(self) -> Iterator[tuple[str, int, int]]:
        """The verdict, the number of the leg, and how many."""
        return (
            (VERDICTS[verdict], leg, count) for verdict, leg, count in sorted(self.rows(_OTHERS))
        )

    def cells(self) -> Cells:
        columns = self.database.execute(
            "SELECT x, y, sum(visits)::BIGINT FROM cells GROUP BY ALL"
        ).fetchnumpy()
        return Cells(*(np.asarray(column, np.intp) for column in columns.values()))
