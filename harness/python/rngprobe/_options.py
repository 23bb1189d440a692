"""Checks the arguments of a call, and puts them in the form that the native part takes."""

from __future__ import annotations

import numbers
import operator
import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import timedelta
from typing import Any, TypeAlias

from ._progress import NativeCallback

Path: TypeAlias = "str | os.PathLike[str]"
Time: TypeAlias = "float | timedelta"


@dataclass
class Options:
    """The settings of a request. None leaves one at its default."""

    battery: str | None = None
    tests: list[str] = field(default_factory=list)
    numbers: int | None = None
    bytes: int | None = None
    seconds: float | None = None
    budget: float | None = None
    sweeps: list[tuple[str, list[str]]] = field(default_factory=list)
    repeat: int | None = None
    peers: list[str] = field(default_factory=list)
    baseline: str | None = None
    draws: float | None = None
    jobs: int | None = None
    fail_fast: bool = False
    seed: int | None = None
    threads: int | None = None
    replicas: int | None = None
    checkpoint: str | None = None
    fresh_input: bool = False
    progress: NativeCallback | None = None


def whole(name: str, value: Any, least: int) -> int:
    """A whole number from `least` on. A real such as 1e6 will do."""
    is_whole_real = isinstance(value, float) and value.is_integer()
    try:
        number = int(value) if is_whole_real else operator.index(value)
    except TypeError:
        raise TypeError(f"{name} must be a whole number, not {value!r}") from None
    if not least <= number < 1 << 64:
        raise ValueError(f"{name} must be from {least} to 2^64 - 1, not {number}")
    return number


def count(name: str, value: float | None) -> int | None:
    return None if value is None else whole(name, value, 1)


def amount(name: str, value: object) -> float | None:
    """A count that may pass 2^64."""
    if value is None:
        return None
    if not isinstance(value, numbers.Real):
        raise TypeError(f"{name} must be a number, not {value!r}")
    if not 1 <= float(value) <= 1e38:
        raise ValueError(f"{name} must be from 1 to 1e38, not {value}")
    return float(value)


def seconds(name: str, time: object) -> float | None:
    if time is None:
        return None
    if isinstance(time, timedelta):
        time = time.total_seconds()
    if not isinstance(time, numbers.Real):
        raise TypeError(f"{name} must be a number of seconds or a timedelta, not {time!r}")
    if not float(time) >= 0:
        raise ValueError(f"{name} must be 0 seconds or more, not {time}")
    return float(time)


def sweeps(sweep: Mapping[str, Iterable[object]] | None) -> list[tuple[str, list[str]]]:
    if sweep is None:
        return []
    example = 'as in {"rot": range(1, 32)}'
    if not isinstance(sweep, Mapping):
        raise TypeError(f"sweep must be a dict of each key's values, {example}")
    for key, values in sweep.items():
        if isinstance(values, str) or not isinstance(values, Iterable):
            raise TypeError(f"the values of {key} must be a list or a range, {example}")
    return [(str(key), [str(value) for value in values]) for key, values in sweep.items()]


def options(
    *,
    numbers: float | None = None,
    bytes: float | None = None,
    budget: Time | None = None,
    sweep: Mapping[str, Iterable[object]] | None = None,
    repeat: int | None = None,
    baseline: Path | None = None,
    draws: float | None = None,
    jobs: float | None = None,
    peers: str | Sequence[str] = (),
    time: Time | None = None,
    fail_fast: bool = False,
    seed: int | None = None,
    threads: int | None = None,
    replicas: int | None = None,
    checkpoint: Path | None = None,
) -> Options:
    return Options(
        numbers=count("numbers", numbers),
        bytes=count("bytes", bytes),
        seconds=seconds("time", time),
        budget=seconds("budget", budget),
        sweeps=sweeps(sweep),
        peers=[peers] if isinstance(peers, str) else list(peers),
        repeat=count("repeat", repeat),
        baseline=None if baseline is None else os.fspath(baseline),
        draws=amount("draws", draws),
        jobs=count("jobs", jobs),
        fail_fast=bool(fail_fast),
        seed=None if seed is None else whole("seed", seed, 0),
        threads=count("threads", threads),
        replicas=count("replicas", replicas),
        checkpoint=None if checkpoint is None else os.fspath(checkpoint),
    )


def choose_tests(chosen: Options, battery: Path | None, tests: str | Sequence[str]) -> None:
    """The battery is "quick" unless the user names another, or some tests or peers."""
    chosen.tests = [tests] if isinstance(tests, str) else list(tests)
    if battery:
        chosen.battery = os.fspath(battery)
    elif not chosen.tests and not chosen.peers:
        chosen.battery = "quick"
