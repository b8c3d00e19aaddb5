"""Where to sample, as shares from 0 to 1 with a column for each input, and what that shows."""

import warnings
import zlib
from collections.abc import Sequence
from typing import Any

import numpy as np

from omrat_framework.geometry import Floats


def stratified(keys: Sequence[str], samples: int, seed: int) -> Floats:
    """A Latin hypercube. Each input has its own stream, so adding one leaves the others' draws."""
    streams = (np.random.default_rng([seed, zlib.crc32(key.encode())]) for key in keys)
    return np.column_stack(
        [(x.permutation(samples) + x.uniform(1e-9, 1, samples)) / samples for x in streams]
    )


def spread(values: Floats) -> dict[str, float]:
    p5, p50, p95 = np.percentile(values, [5, 50, 95]).tolist()
    return {"mean": float(values.mean()), "p5": p5, "p50": p50, "p95": p95}


def one_at_a_time(inputs: int) -> Floats:
    """All at their medians, then each at its 5th percentile, then each at its 95th."""
    return 0.5 + 0.45 * np.vstack([np.zeros(inputs), -np.eye(inputs), np.eye(inputs)])


def tornado(keys: Sequence[str], values: Floats) -> dict[str, Any]:
    middle, ends = float(values[0]), values[1:].reshape(2, -1).T.tolist()
    bars = [
        {"input": key, "at_p5": low, "at_p95": high}
        for key, (low, high) in zip(keys, ends, strict=True)
        if abs(high - low) > 1e-12 * middle
    ]
    return {
        "at_medians": middle,
        "bars": sorted(bars, key=lambda x: -abs(x["at_p95"] - x["at_p5"])),
    }


def _problem(inputs: int) -> dict[str, Any]:
    return {
        "num_vars": inputs,
        "names": [f"x{n}" for n in range(inputs)],
        "bounds": [[1e-9, 1 - 1e-9]] * inputs,
    }


def saltelli(inputs: int, samples: int, seed: int) -> Floats:
    from SALib.sample import sobol

    balanced = 1 << (samples - 1).bit_length()  # a Sobol sequence is even only at powers of two
    return np.asarray(sobol.sample(_problem(inputs), balanced, calc_second_order=False, seed=seed))


def sobol_indices(keys: Sequence[str], values: Floats, seed: int) -> list[dict[str, Any]]:
    """Each input's share of the variance, alone and with the others, the largest first."""
    if np.ptp(values) <= 1e-12 * values.max():
        return []
    if len(keys) == 1:
        return [{"input": keys[0], "first_order": 1.0, "total": 1.0, "total_margin": 0.0}]
    from SALib.analyze import sobol

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about resamples with no variance
        found = sobol.analyze(
            _problem(len(keys)), values / values.max(), calc_second_order=False, seed=seed + 1
        )
    columns = np.nan_to_num([found["S1"], found["ST"], found["ST_conf"]]).T.tolist()
    rows = [
        {"input": key, "first_order": first, "total": total, "total_margin": margin}
        for key, (first, total, margin) in zip(keys, columns, strict=True)
        if total > 1e-12
    ]
    return sorted(rows, key=lambda row: -row["total"])
