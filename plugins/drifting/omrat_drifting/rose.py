"""From the bearings of a rose to the directions in which drift is traced."""

from collections.abc import Mapping

import numpy as np

from omrat_framework.geometry import Floats, Ints, ranges

_WIDEST = 22.5  # degrees to each side of a bearing


def spread(
    shares: Mapping[float, float], step: float | None, phase: float = 0.5
) -> tuple[Floats, Floats, Ints]:
    """Directions, their shares, and for each the place in `shares` of the bearing it stands for.

    Without a `step` the directions are the bearings themselves, which must rise. With one, each
    bearing's sector is cut into equal parts of at most `step` degrees, and a direction lies
    `phase` of the way through each part. A sector reaches halfway to the neighbouring bearings.
    """
    bearing, share = np.array([*shares], float), np.array([*shares.values()], float)
    if step is None:
        return bearing[share > 0], share[share > 0], np.flatnonzero(share)
    clockwise = np.minimum(np.diff(bearing, append=bearing[0] + 360) / 2, _WIDEST)
    anticlockwise = np.roll(clockwise, 1)
    width = anticlockwise + clockwise
    parts = np.maximum(np.ceil(width / step - 1e-9), 1).astype(np.intp) * (share > 0)
    sector, part = ranges(np.zeros_like(parts), parts)
    directions = (bearing - anticlockwise)[sector] + width[sector] * (part + phase) / parts[sector]
    return directions % 360, share[sector] / parts[sector], sector
