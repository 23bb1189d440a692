"""The three calls."""

from __future__ import annotations

import operator
import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from . import _native
from ._report import Report

if TYPE_CHECKING:
    from ._sources import Described, Key, Source

# The most values that are asked for at a time. Many streams are open at once, so each gets fewer.
PIECE, PIECE_OF_STREAM = 1 << 16, 1 << 14


@dataclass
class Options:
    battery: str | None
    tests: list[str]
    numbers: int | None
    seed: int
    threads: int | None


def whole(name: str, value: Any, least: int) -> int:
    """Takes 1e6 too."""
    is_whole_real = isinstance(value, float) and value.is_integer()
    try:
        number = int(value) if is_whole_real else operator.index(value)
    except TypeError:
        raise TypeError(f"{name} must be a whole number, not {value!r}") from None
    if not least <= number < 1 << 64:
        raise ValueError(f"{name} must be from {least} to 2^64 - 1, not {number}")
    return number


def options(
    battery: str | os.PathLike[str] | None,
    tests: str | Sequence[str],
    numbers: float | None,
    seed: int,
    threads: int | None,
) -> Options:
    return Options(
        battery=os.fspath(battery) if battery else None if tests else "quick",
        tests=[tests] if isinstance(tests, str) else list(tests),
        numbers=None if numbers is None else whole("numbers", numbers, 1),
        seed=whole("seed", seed, 0),
        threads=None if threads is None else whole("threads", threads, 1),
    )


def describe(source: Source, keys: Mapping[str, Key], piece: int = PIECE) -> Described:
    # NumPy is slow to import and starts threads, and the command needs none of it.
    from . import _sources

    return _sources.describe(source, keys, piece)


def run(
    source: Source,
    battery: str | os.PathLike[str] | None = None,
    tests: str | Sequence[str] = (),
    numbers: float | None = None,
    seed: int = 1,
    dist: str | None = None,
    threads: int | None = None,
    **keys: Key,
) -> Report:
    """Tests one source of random numbers.

    Args:
        source: A NumPy Generator or BitGenerator, an array, a function that takes a count and
            returns that many numbers, or a spec such as "mt19937" or "numbers.csv".
        battery: "quick", "standard", "deep" or a TOML file. It is "quick" unless tests are named.
        tests: Tests such as "ising-wolff:size=32", alone or on top of the battery.
        numbers: How many numbers to read, in place of the battery's own length.
        seed: The seed of a source that is a spec.
        dist: "normal", "exponential" or "uniform", for reals that are not uniform from 0 to 1.
        threads: How many threads to use, in place of one for each core.
        keys: mean, sd and rate for `dist`; min, max or bits for a range; and any other key of a
            source, such as discard or label.
    """
    chosen = options(battery, tests, numbers, seed, threads)
    return Report(*_native.run(chosen, describe(source, {"dist": dist, **keys})))


def compare(
    sources: Mapping[str, Source],
    battery: str | os.PathLike[str] | None = None,
    tests: str | Sequence[str] = (),
    numbers: float | None = None,
    seed: int = 1,
    dist: str | None = None,
    threads: int | None = None,
    **keys: Key,
) -> Report:
    """Tests several sources, given by their labels, and sets them side by side. See `run`."""
    if not isinstance(sources, Mapping):
        raise TypeError('compare takes a dict of sources, as in {"mine": rng, "old": "r250"}')
    chosen = options(battery, tests, numbers, seed, threads)
    described = [
        describe(source, {"dist": dist, **keys, "label": str(label)})
        for label, source in sources.items()
    ]
    return Report(*_native.compare(chosen, described))


def streams(
    stream: Callable[[int], Source],
    streams: int = 64,
    battery: str | os.PathLike[str] | None = None,
    tests: str | Sequence[str] = (),
    numbers: float | None = None,
    seed: int = 1,
    dist: str | None = None,
    threads: int | None = None,
    **keys: Key,
) -> Report:
    """Tests how the jobs of a parallel run get their numbers. See `run` for the other arguments.

    Args:
        stream: Takes a job's number, from 0 to `streams` - 1, and returns that job's source. It is
            called several times for each number, and should start the same stream each time.
        streams: How many jobs there are.
    """
    if not callable(stream):
        raise TypeError("streams takes a function of the job's number, as in lambda j: make_rng(j)")
    chosen, all_keys = options(battery, tests, numbers, seed, threads), {"dist": dist, **keys}

    def described(index: int) -> Described:
        return describe(stream(index), all_keys, PIECE_OF_STREAM)

    return Report(*_native.streams(chosen, whole("streams", streams, 2), described))
