"""How far a run has got."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import TypeAlias


@dataclass(frozen=True)
class Progress:
    """What the function that is given as `progress=` is told, up to ten times a second."""

    label: str
    """What is being tested."""

    numbers: int
    """How many numbers have been read."""

    total: int | None
    """About how many will be read in all, or None if the run has no end in sight."""

    def __str__(self) -> str:
        text = f"{self.label}: {self.numbers:.1e} numbers"
        if self.total:
            text += f", {min(self.numbers / self.total, 1):.0%}"
        return text


OnProgress: TypeAlias = "bool | Callable[[Progress], object] | None"

# The native part gives the fields of a Progress.
NativeCallback: TypeAlias = "Callable[[str, int, int | None], object]"


class Line:
    """One line on standard error, which each new text overwrites."""

    def __init__(self) -> None:
        self.width = 0

    def show(self, progress: Progress) -> None:
        text = str(progress)
        self.width = max(self.width, len(text))
        print("\r" + text.ljust(self.width), end="", file=sys.stderr, flush=True)

    def clear(self) -> None:
        if self.width:
            print("\r" + " " * self.width + "\r", end="", file=sys.stderr, flush=True)


@contextmanager
def following(progress: OnProgress) -> Iterator[NativeCallback | None]:
    """Turns the argument `progress=` into the function that the native part calls."""
    if progress is None or progress is False:
        yield None
        return
    line = Line()
    show = line.show if progress is True else progress
    if not callable(show):
        raise TypeError(f"progress must be True, False or a function, not {progress!r}")
    try:
        yield lambda label, numbers, total: show(Progress(label, numbers, total))
    finally:
        line.clear()
