"""The calls of the package. Each makes one request of the native part."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import TYPE_CHECKING

from . import _native
from ._options import Path, Time, choose_tests, options, whole
from ._progress import OnProgress, following
from ._report import Report

if TYPE_CHECKING:
    from ._sources import Described, Key, Law, Source

# The most values that are asked for at a time. Many streams are open at once, so each gets fewer.
PIECE = 1 << 16
PIECE_OF_STREAM = 1 << 14


def describe(source: Source, keys: Mapping[str, Key], piece: int = PIECE) -> Described:
    # NumPy is slow to import and starts threads, and the command needs none of it.
    from . import _sources

    return _sources.describe(source, keys, piece)


def with_law(dist: Law, keys: Mapping[str, Key], checkpoint: Path | None = None) -> dict[str, Key]:
    """Adds to `keys` those that declare the distribution."""
    if dist is None or isinstance(dist, str):
        return {"dist": dist, **keys}
    from . import _laws

    return {**_laws.keys_of(dist, None if checkpoint is None else os.fspath(checkpoint)), **keys}


def describe_all(sources: Mapping[str, Source], keys: Mapping[str, Key]) -> list[Described]:
    """Each of `sources` gets its label, besides the keys that they all have."""
    return [describe(source, {**keys, "label": str(label)}) for label, source in sources.items()]


def run(
    source: Source,
    battery: Path | None = None,
    tests: str | Sequence[str] = (),
    numbers: float | None = None,
    seed: int = 1,
    dist: Law = None,
    threads: int | None = None,
    *,
    bytes: float | None = None,
    draws: float | None = None,
    jobs: float | None = None,
    baseline: Path | None = None,
    peers: str | Sequence[str] = (),
    time: Time | None = None,
    fail_fast: bool = False,
    replicas: int | None = None,
    checkpoint: Path | None = None,
    progress: OnProgress = None,
    **keys: Key,
) -> Report:
    """Tests one source of random numbers.

    Args:
        source: A NumPy Generator or BitGenerator, an array, a function that takes a count and
            returns that many numbers, or a spec such as "mt19937" or "numbers.csv".
        battery: "quick", "standard", "deep", "bits" or a TOML file. It is "quick" unless tests
            are named.
        tests: Tests such as "ising-wolff:size=32", alone or on top of the battery.
        numbers: How many numbers to read, in place of the battery's own length.
        seed: The seed of a source that is a spec.
        dist: The distribution of values that are not uniform: a name such as "normal", "poisson",
            "permutation" or "sphere", a frozen SciPy distribution, or any object with a `cdf`.
        threads: How many threads to use, in place of one for each core.
        bytes: The length in bytes of the source's own bits, in place of `numbers`.
        draws: How many numbers one job of your own simulation will draw. The answer is then for
            that run.
        jobs: How many jobs your own simulation has, each with a stream of its own.
        baseline: A saved JSON report whose failures are known. Only a new one, or a worse answer,
            then keeps the report from having passed.
        peers: Other batteries that a spec is to meet, such as "smallcrush" or "practrand".
        time: Stops testing after so many seconds.
        fail_fast: Stops soon after the first test fails.
        replicas: Splits the run over so many copies of a spec, each with its own seed.
        checkpoint: A file in which the run is saved from time to time, for `resume`.
        progress: True shows a line on standard error. A function is called with each `Progress`.
        keys: The parameters of `dist`, such as mean and sd; min, max or bits for a range; and any
            other key of a source, such as discard or label.
    """
    chosen = options(
        numbers=numbers,
        bytes=bytes,
        draws=draws,
        jobs=jobs,
        baseline=baseline,
        peers=peers,
        time=time,
        fail_fast=fail_fast,
        seed=seed,
        threads=threads,
        replicas=replicas,
        checkpoint=checkpoint,
    )
    choose_tests(chosen, battery, tests)
    described = describe(source, with_law(dist, keys, checkpoint))
    with following(progress) as chosen.progress:
        return Report(**_native.run(chosen, described))


def compare(
    sources: Mapping[str, Source] | Path | Sequence[Path],
    battery: Path | None = None,
    tests: str | Sequence[str] = (),
    numbers: float | None = None,
    seed: int = 1,
    dist: Law = None,
    threads: int | None = None,
    *,
    sweep: Mapping[str, Iterable[object]] | None = None,
    repeat: int | None = None,
    budget: Time | None = None,
    bytes: float | None = None,
    draws: float | None = None,
    jobs: float | None = None,
    baseline: Path | None = None,
    peers: str | Sequence[str] = (),
    time: Time | None = None,
    fail_fast: bool = False,
    replicas: int | None = None,
    checkpoint: Path | None = None,
    progress: OnProgress = None,
    **keys: Key,
) -> Report:
    """Tests several sources and ranks them. `Report.rows` has the result. See `run` too.

    Args:
        sources: A dict of sources by their labels, or one spec, or a list of specs.
        sweep: Makes a variant of each spec for every combination of these keys' values, as in
            {"rot": range(1, 32), "shift": [3, 5]}.
        repeat: Tests each source with so many seeds, and ranks it by its median score.
        budget: Races the sources for so many seconds in all. Those that fail drop out.
    """
    specs = [sources] if isinstance(sources, str | os.PathLike) else sources
    are_specs = isinstance(specs, list | tuple) and all(
        isinstance(spec, str | os.PathLike) for spec in specs
    )
    if not are_specs and not isinstance(sources, Mapping):
        raise TypeError(
            'compare takes specs, or a dict of sources, as in {"mine": rng, "old": "r250"}'
        )
    chosen = options(
        numbers=numbers,
        bytes=bytes,
        sweep=sweep,
        repeat=repeat,
        budget=budget,
        draws=draws,
        jobs=jobs,
        baseline=baseline,
        peers=peers,
        time=time,
        fail_fast=fail_fast,
        seed=seed,
        threads=threads,
        replicas=replicas,
        checkpoint=checkpoint,
    )
    choose_tests(chosen, battery, tests)
    all_keys = with_law(dist, keys, checkpoint)
    if isinstance(specs, Mapping):
        described = describe_all(specs, all_keys)
    else:
        described = [describe(spec, all_keys) for spec in specs]
    with following(progress) as chosen.progress:
        return Report(**_native.compare(chosen, described))


def locate(
    source: Source,
    *,
    numbers: float | None = None,
    time: Time | None = None,
    seed: int = 1,
    dist: Law = None,
    threads: int | None = None,
    progress: OnProgress = None,
    **keys: Key,
) -> Report:
    """Finds how far apart the correlated numbers are, and whether dropping numbers cures that.

    See `run` for the other arguments.

    Args:
        numbers: Stops if no correlation has shown within so many numbers. The default is 2^31.
        time: The seconds that the whole search may take. The default is 55.
    """
    chosen = options(numbers=numbers, time=time, seed=seed, threads=threads)
    described = describe(source, with_law(dist, keys))
    with following(progress) as chosen.progress:
        return Report(**_native.locate(chosen, described))


def resume(
    checkpoint: Path,
    source: Source | Mapping[str, Source] | None = None,
    *,
    time: Time | None = None,
    fresh_input: bool = False,
    dist: Law = None,
    threads: int | None = None,
    progress: OnProgress = None,
    **keys: Key,
) -> Report:
    """Continues a run from its checkpoint. See `run` for the other arguments.

    Args:
        checkpoint: A file that `checkpoint=` or the command's --checkpoint wrote.
        source: Only for a run of Python objects: its source or its dict of sources, started again
            from the same seed, and with the same keys. Numbers that were tested are passed over.
        time: Stops again after so many seconds. The default is the time of the first call.
        fresh_input: Whether a file or a pipe now gives new numbers, and does not start again.
    """
    chosen = options(time=time, threads=threads)
    chosen.fresh_input = bool(fresh_input)
    all_keys = with_law(dist, keys, checkpoint)
    if source is None:
        if dist is not None or keys:
            raise TypeError("dist= and other keys belong to a source, and none was given")
        described = []
    elif isinstance(source, Mapping):
        described = describe_all(source, all_keys)
    else:
        described = [describe(source, all_keys)]
    with following(progress) as chosen.progress:
        return Report(**_native.resume(chosen, os.fspath(checkpoint), described))


def streams(
    stream: Callable[[int], Source],
    streams: int = 64,
    battery: Path | None = None,
    tests: str | Sequence[str] = (),
    numbers: float | None = None,
    seed: int = 1,
    dist: Law = None,
    threads: int | None = None,
    *,
    draws: float | None = None,
    jobs: float | None = None,
    time: Time | None = None,
    fail_fast: bool = False,
    progress: OnProgress = None,
    **keys: Key,
) -> Report:
    """Tests how the jobs of a parallel run get their numbers. See `run` for the other arguments.

    Args:
        stream: Takes a job's number, from 0 to `streams` - 1, and returns that job's source. It is
            called several times for each number. It may make the job's generator anew each time,
            or return the same one, which the tests then draw from.
        streams: How many jobs there are.
    """
    if not callable(stream):
        raise TypeError("streams takes a function of the job's number, as in lambda j: make_rng(j)")
    chosen = options(
        numbers=numbers,
        draws=draws,
        jobs=jobs,
        time=time,
        fail_fast=fail_fast,
        seed=seed,
        threads=threads,
    )
    choose_tests(chosen, battery, tests)
    all_keys = with_law(dist, keys)

    def described(index: int) -> Described:
        return describe(stream(index), all_keys, PIECE_OF_STREAM)

    with following(progress) as chosen.progress:
        return Report(**_native.streams(chosen, whole("streams", streams, 2), described))
