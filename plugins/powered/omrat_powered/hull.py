"""What a ship of some beam strikes, given what the rays beside its own strike.

`structure` has a row for each strip between `edges` and a column for each height of ship. It
holds the numbers of stops, of which 0 is open water.
"""

import numpy as np

from omrat_framework.geometry import Floats, Ints

_STEP = 100.0  # metres along the track


def outlines_widened(
    edges: Floats,
    structure: Ints,
    obstacle: Ints,
    distance: Floats,
    past: Floats,
    half_beams: Floats,
) -> Floats:
    """The offsets at which a hull of each half beam just touches the side of a structure."""
    port, starboard = structure[:-1], structure[1:]
    along = np.minimum(distance, 1e9)
    step = along[starboard] - along[port]
    side = (obstacle[port] != obstacle[starboard]) | (np.abs(step) > _STEP)
    edge, height = np.nonzero(side | ((past[port] > 0) != (past[starboard] > 0)))
    outwards = np.where(step[edge, height] > 0, 1, -1)
    return np.asarray(edges[edge + 1, None] + outwards[:, None] * half_beams).ravel()


def swept(
    edges: Floats, structure: Ints, distance: Floats, offsets: Floats, half_beams: Floats
) -> Ints:
    """(offsets, half beams, heights): the nearest stop of all the strips that the hull covers."""
    order = np.argsort(distance, kind="stable")
    rank = np.argsort(order)[np.vstack([structure, structure[-1]])]
    first = np.searchsorted(edges, offsets - half_beams[:, None], "right") - 1
    last = np.searchsorted(edges, offsets + half_beams[:, None])
    covered = np.clip(np.stack([first, last], axis=-1), 0, len(structure)).ravel()
    nearest = np.minimum.reduceat(rank, covered)[::2]
    return np.asarray(order[nearest].reshape(*first.shape, -1).swapaxes(0, 1))
