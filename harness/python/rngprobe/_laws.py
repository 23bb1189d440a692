"""Turns an object with a `cdf`, such as a frozen SciPy distribution, into a table for `dist=`."""

from __future__ import annotations

import atexit
import os
import shutil
import tempfile
import warnings
from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Reals: TypeAlias = NDArray[np.float64]
Function: TypeAlias = Callable[[Reals], Reals]

MOST_ROWS = 1 << 19
# A tail with less chance than this is not followed further.
LEAST_TAIL = 1e-14
# How far a straight line between two rows may be from the function.
TOLERANCE = 1e-8


def on_arrays(function: Callable[[Any], Any]) -> Function:
    """Lets a function of one number take arrays too, and keeps it quiet far out in its tails."""

    def of_one(x: float) -> float:
        try:
            return float(function(x))
        except (ArithmeticError, ValueError):
            return np.nan

    def of_many(points: Reals) -> Reals:
        with np.errstate(all="ignore"), warnings.catch_warnings():
            warnings.simplefilter("ignore")
            try:
                return np.asarray(function(points), dtype=float).reshape(points.shape)
            except (ArithmeticError, TypeError, ValueError):
                return np.array([of_one(x) for x in points.tolist()])

    return of_many


def reach(cdf: Function, side: float) -> int:
    """The power of two beyond which there is nothing, on the side that has this sign."""
    for power in range(1023):
        below = cdf(np.array([side * 2.0**power]))[0]
        if not (below if side < 0 else 1 - below) > LEAST_TAIL:
            return power
    return 1022


def continuous(cdf: Function) -> Reals:
    """Rows of x and F, which are halved until straight lines between them are good enough."""
    left, right = (2.0 ** np.arange(-1022, reach(cdf, side) + 1) for side in (-1, 1))
    x = np.concatenate([-left[::-1], [0.0], right])
    rows = np.column_stack([x, cdf(x)])
    rows = rows[np.isfinite(rows[:, 1])]
    found, low, high = [rows], rows[:-1], rows[1:]
    while len(low) and sum(map(len, found)) + len(low) < MOST_ROWS:
        x, rise = low[:, 0] / 2 + high[:, 0] / 2, high[:, 1] - low[:, 1]
        is_open = (low[:, 0] < x) & (x < high[:, 0]) & (rise > LEAST_TAIL)
        low, high, x, rise = low[is_open], high[is_open], x[is_open], rise[is_open]
        middle = np.column_stack([x, cdf(x)]) if len(x) else low
        tail = np.minimum(middle[:, 1], 1 - middle[:, 1])
        error = np.abs(middle[:, 1] - low[:, 1] - rise / 2)
        is_rough = (error > np.clip(1e-4 * tail, 1e-15, TOLERANCE)) | (rise > 1e-3)
        found.append(middle[np.isfinite(middle[:, 1])])
        low = np.concatenate([low[is_rough], middle[is_rough]])
        high = np.concatenate([middle[is_rough], high[is_rough]])
    rows = np.concatenate(found)
    rows = rows[np.argsort(rows[:, 0])]
    below = rows[:, 1] = np.maximum.accumulate(np.clip(rows[:, 1], 0, 1))
    if len(rows) < 2 or below[-1] - below[0] < 0.95:
        raise ValueError("the cdf of dist= must rise from 0 to 1")
    # At an end of the range, a steep density may look like a jump.
    is_jump = (np.diff(below) > 2e-3) & (below[:-1] > 0) & (below[1:] < 1)
    if is_jump.any():
        raise ValueError(
            f"the cdf of dist= jumps at {rows[1:, 0][is_jump][0]:g}; it must be continuous, or jump "
            'only at integers. dist="table" takes any other separate values'
        )
    # Of a level stretch, the two ends are enough.
    rises = np.diff(below) > 0
    kept: Reals = rows[np.append(rises, False) | np.insert(rises, 0, False)]
    return kept


def median(law: Any, cdf: Function) -> float:
    if hasattr(law, "median"):
        return float(law.median())
    low, high = -(2.0 ** reach(cdf, -1)), 2.0 ** reach(cdf, 1)
    while high - low > 0.25 and low < (middle := low / 2 + high / 2) < high:
        low, high = (middle, high) if cdf(np.array([middle]))[0] < 0.5 else (low, middle)
    return high


def is_of_integers(cdf: Function, centre: float) -> bool:
    below = cdf(np.floor(centre) + np.array([-1, -0.001, 0, 0.5, 0.999]))
    return bool(below[0] == below[1] < below[2] == below[3] == below[4])


def of_integers(law: Any, cdf: Function, centre: float) -> Reals:
    """Rows of value and chance. The two infinite values stand for all beyond the others."""
    chance = on_arrays(law.pmf) if hasattr(law, "pmf") else lambda k: cdf(k) - cdf(k - 1)
    for power in range(4, MOST_ROWS.bit_length() - 1):
        values = np.floor(centre) + np.arange(-(2.0**power), 2.0**power)
        chances = np.nan_to_num(chance(values)).clip(0)
        if chances.sum() > 1 - 1e-6 and max(chances[0], chances[-1]) < 1e-20:
            break
    kept = np.flatnonzero(chances > 1e-30)
    rows = np.column_stack([values, chances])[kept[0] : kept[-1] + 1]
    below = np.nan_to_num(cdf(rows[:1, 0] - 1))[0]
    above = max(1 - below - rows[:, 1].sum(), 0) if kept[-1] == len(values) - 1 else 0
    return np.vstack([[-np.inf, below], rows, [np.inf, above]])


def table_of(law: Any) -> tuple[dict[str, str], Reals]:
    if not callable(getattr(law, "cdf", None)):
        raise TypeError(f"dist= takes a name or an object with a cdf, not {type(law).__name__}")
    if getattr(law, "numargs", 0):
        raise TypeError("give the distribution its parameters, as in scipy.stats.gamma(2.5)")
    cdf = on_arrays(law.cdf)
    listed = getattr(law, "dist", law)
    if hasattr(listed, "xk"):
        values = listed.xk + (law.support()[0] - listed.xk[0])
        return {"dist": "table"}, np.column_stack([values, listed.pk])
    centre = median(law, cdf)
    if is_of_integers(cdf, centre):
        return {"dist": "table"}, of_integers(law, cdf, centre)
    return {"dist": "cdf", "join": "smooth"}, continuous(cdf)


def keys_of(law: Any, checkpoint: str | None) -> dict[str, str]:
    """Writes the law's table, and returns the keys that declare it.

    A checkpoint names the file, so the table of a run that has one stays beside it.
    """
    keys, rows = table_of(law)
    if checkpoint is None:
        folder = tempfile.mkdtemp(prefix="rngprobe-")
        atexit.register(shutil.rmtree, folder, ignore_errors=True)
        path = os.path.join(folder, "law.txt")
    else:
        path = os.path.abspath(checkpoint) + ".law.txt"
    np.savetxt(path, rows, fmt="%.17g")
    return {**keys, "file": path}
