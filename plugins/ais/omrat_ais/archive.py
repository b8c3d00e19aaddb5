"""The digests of all files, joined. The tracks wait on disk, to be read a few ships at a time."""

from collections import Counter
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path

import numpy as np

from omrat_ais.coverage import Spans, joined
from omrat_ais.digest import Digest
from omrat_ais.options import Options
from omrat_ais.region import Box
from omrat_ais.ships import Particulars
from omrat_ais.tracks import Fixes, Tracks, cleaned
from omrat_framework.geometry import Ints, stack, take

_BATCH = 400_000  # fixes
_DRAWERS = 1021  # a ship's is the remainder of its MMSI
_STORED = np.dtype(
    [(x, "i4") for x in ("mmsi", "lon", "lat")] + [("t", "u4"), ("draught", "i2"), ("kind", "i8")]
)


class Archive:
    """Whatever the order in which the digests come, the same tracks come out."""

    def __init__(self, options: Options, scratch: Path) -> None:
        self._options, self._scratch = options, scratch
        self.counts: Counter[str] = Counter()
        self._drawers: dict[tuple[int, int], Ints] = {}  # where each begins, in a file of fixes
        self._particulars: list[Particulars] = []
        self._spans: list[Spans] = []
        self._minutes: list[Ints] = []

    def add(self, index: int, digest: Digest) -> None:
        self.counts.update(digest.counts)
        self._particulars += digest.particulars
        self._spans += digest.spans
        self._minutes += digest.minutes
        for number, fixes in enumerate(digest.fixes):
            stored = np.empty(len(fixes.t), _STORED)
            for name in ("mmsi", "t", "draught", "kind"):
                stored[name] = getattr(fixes, name)
            stored["lon"], stored["lat"] = np.round(fixes.lon * 1e6), np.round(fixes.lat * 1e6)
            drawer = (fixes.mmsi % _DRAWERS).astype(np.int16)
            stored[np.argsort(drawer, kind="stable")].tofile(self._scratch / f"{index}-{number}")
            sizes = np.bincount(drawer, minlength=_DRAWERS)
            self._drawers[index, number] = np.append(0, np.cumsum(sizes))

    @property
    def particulars(self) -> Particulars:
        return stack(self._particulars)

    @property
    def spans(self) -> Spans:
        return stack(self._spans)

    @property
    def minutes(self) -> Ints:
        return np.concatenate(self._minutes)

    @property
    def size(self) -> int:
        """The number of fixes."""
        return sum(int(x[-1]) for x in self._drawers.values())

    def ship_seconds(self) -> float:
        """The time for which ships were followed, also where their tracks were not kept."""
        spans = joined(self.spans, 60 * self._options.max_gap_minutes)
        return float((spans.last - spans.first)[spans.ship >= 0].sum())

    def tracks(self, box: Box | None) -> Iterator[Tracks]:
        """The tracks within a box, in one batch at least."""
        before = sum(self._drawers.values(), np.zeros(_DRAWERS + 1, np.int64))
        cuts = np.unique([0, *np.searchsorted(before, range(0, self.size, _BATCH)), _DRAWERS])
        for low, high in pairwise(cuts):
            parts = [
                np.fromfile(
                    self._scratch / f"{index}-{number}",
                    _STORED,
                    at[high] - at[low],
                    offset=at[low] * _STORED.itemsize,
                )
                for (index, number), at in sorted(self._drawers.items())
            ]
            stored = np.concatenate([np.empty(0, _STORED), *parts])
            key = stored["mmsi"].astype(np.int64) << 32 | stored["t"]
            order = np.argsort(key, kind="stable")
            mmsi, lon, lat, t, draught, kind = (stored[x][order] for x in _STORED.names or ())
            unknown = np.full(len(t), -1)
            fixes = Fixes(mmsi, t.astype(np.int64), lon / 1e6, lat / 1e6, unknown, draught, kind)
            fixes = take(fixes, box.holds(fixes.lon, fixes.lat)) if box else fixes
            yield cleaned(fixes, self._options, Counter())
