"""The mass, energy and bow force of a ship that strikes a rigid structure."""

import numpy as np

from omrat_framework.geometry import Flags, Floats

SEA_WATER = 1.025  # tonnes a cubic metre
DEADWEIGHTS = (500.0, 300_000.0)  # tonnes: the ships that Pedersen's formula was made for


def displacement_t(length: Floats, beam: Floats, draught: Floats, fullness: Floats) -> Floats:
    return SEA_WATER * fullness * length * beam * draught


def energy_mj(mass_t: Floats, speed: Floats, added_mass: Floats) -> Floats:
    return (1 + added_mass) * mass_t * speed**2 / 2 / 1000


def bow_force_mn(length: Floats, energy_mj: Floats) -> Floats:
    """The greatest force while the bow is crushed, after Pedersen (1995)."""
    size, energy = length / 275, energy_mj / 1425
    crushed = 210 * size * np.sqrt(energy + np.maximum(5 - size, 0) * size**1.6)
    dented = 2.24 * 210 * np.sqrt(energy * size)
    return np.where(energy >= size**2.6, crushed, dented)


def in_range(deadweight_t: Floats) -> Flags:
    return (deadweight_t >= DEADWEIGHTS[0]) & (deadweight_t <= DEADWEIGHTS[1])
