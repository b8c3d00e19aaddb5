"""An obstacle's hole: the share of the starts that would reach it, were nothing else there."""

import numpy as np

from omrat_drifting.found import Holes
from omrat_drifting.offsets import Offsets
from omrat_drifting.starts import Segments, share_of
from omrat_framework.geometry import Flags, Profile, ranges


def find_holes(
    offsets: Offsets, crossings: Segments, profile: Profile, hazards: Flags, reach: float
) -> Holes:
    spans, lines = profile.spans, len(profile.offsets)
    own = np.flatnonzero(hazards[spans.obstacle])
    # Lay the lines end to end for each obstacle, and join the ranges of starts that overlap.
    length = np.ptp(np.append(profile.begin, profile.end[-1])) + reach + 1
    shift = (spans.obstacle[own] * lines + spans.line[own]) * length
    order = np.argsort(spans.begin[own] + shift, kind="stable")
    own, shift = own[order], shift[order]
    begin, end = spans.begin[own] - reach, spans.end[own]
    reached = np.append(-np.inf, np.maximum.accumulate(end + shift))[:-1]
    first = np.flatnonzero(begin + shift > reached)
    own, begin, end = own[first], begin[first], np.maximum.reduceat(end, first)

    # Only the crossings that begin before an obstacle ends can reach it.
    keys = crossings.line * length + np.clip(crossings.begin, profile.begin[0], profile.end[-1])
    order, line = np.argsort(keys), spans.line[own]
    on_line = np.searchsorted(crossings.line, np.arange(lines))
    item, row = ranges(on_line[line], np.searchsorted(keys[order], line * length + end))
    row = order[row]
    begin, end = (
        np.maximum(begin[item], crossings.begin[row]),
        np.minimum(end[item], crossings.end[row]),
    )
    share = crossings.share[row] * (end > begin)
    cut = np.flatnonzero((share > 0) & (end - begin < (crossings.end - crossings.begin)[row]))
    share[cut] = share_of(offsets, crossings, row[cut], begin[cut], end[cut])
    line, sheet, lane = (x[row] for x in (crossings.line, crossings.sheet, crossings.lane))
    return Holes(line, sheet, lane, spans.obstacle[own[item]], share)
