"""Turns what a user has into pieces of numbers of one type."""

from __future__ import annotations

import itertools
import os
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any, Protocol, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._ranges import Key, Range

__all__ = ["Described", "Key", "Law", "Source", "describe"]

Source: TypeAlias = (
    "str | os.PathLike[str] | np.random.Generator | np.random.BitGenerator"
    " | np.random.RandomState | ArrayLike | Callable[[int], Any]"
)


class HasCdf(Protocol):
    def cdf(self, x: Any, /) -> Any: ...


Law: TypeAlias = "str | HasCdf | None"

# The distributions of which one draw is a row.
OF_ROWS = ("permutation", "sphere")
FIRST_ROWS = 16

# The first piece shows the type and the range. It is short, since a stream may be read only briefly.
FIRST_PIECE = 1 << 12


@dataclass
class Described:
    """As the native part takes it."""

    label: str | None
    keys: str
    kind: str
    read: Callable[[], bytes] | None = None
    range: tuple[int, int] | None = None


def as_array(values: Any, what: str) -> NDArray[Any]:
    # A tensor of PyTorch's may be on another device, or part of a graph.
    if hasattr(values, "detach") and hasattr(values, "cpu"):
        values = values.detach().cpu()
        values = values.float() if "bfloat16" in str(values.dtype) else values
    array = np.asarray(values)
    if array.dtype.name == "bfloat16":
        return array.astype(np.float32)
    # NumPy makes reals of a list of integers that needs all 64 bits.
    if array.dtype.kind == "f" and isinstance(values, list | tuple) and array.ndim == 1:
        are_integers = all(isinstance(value, int) and value >= 0 for value in values)
        array = np.array(values, dtype=np.uint64) if are_integers else array
    if array.dtype.kind not in "biuf" or array.ndim == 0:
        found = type(values).__name__ if array.ndim == 0 else f"values of the type {array.dtype}"
        raise TypeError(f"{what} an array of integers or reals, not {found}")
    return array


def unmasked(values: Any, array: NDArray[Any]) -> NDArray[Any]:
    """Leaves out of `array` what the mask of `values` hides, if they have one."""
    return array[~np.ma.getmaskarray(values)] if np.ma.isMaskedArray(values) else array


def are_rounded_reals(keys: Mapping[str, Key]) -> bool:
    """Whether `dist=` takes the values as reals, even if they are of an integer type."""
    if keys.get("dist") == "integer":
        # Doubles cannot carry larger integers.
        return all(abs(int(keys.get(key) or 0)) <= 1 << 53 for key in ("min", "max"))
    if keys.get("dist") != "uniform":
        return "dist" in keys
    bounds = [keys[key] for key in ("min", "max") if key in keys]
    return any(isinstance(bound, float) and not bound.is_integer() for bound in bounds)


def drawn(draw: Callable[[int], Any], piece: int) -> Iterator[NDArray[Any]]:
    for count in itertools.chain([FIRST_PIECE], itertools.repeat(piece)):
        values = draw(count)
        array = as_array(values, f"given the count {count}, the function must return")
        if array.shape != (count,):
            raise ValueError(
                f"given the count {count}, the function must return that many numbers in one "
                f"dimension, not an array of the shape {array.shape}"
            )
        shown = unmasked(values, array)
        if shown.size == 0:
            raise ValueError(f"all the {count} numbers that the function returned are masked")
        yield shown


def drawn_rows(draw: Callable[[int], Any], piece: int) -> Iterator[NDArray[Any]]:
    count = FIRST_ROWS
    while True:
        rows = as_array(draw(count), f"given the count {count}, the function must return")
        if rows.ndim != 2 or len(rows) != count or rows.size == 0:
            raise ValueError(
                f"given the count {count}, the function must return that many rows, not an array "
                f"of the shape {rows.shape}"
            )
        yield rows
        count = max(piece // rows.shape[1], 1)


def cut(array: NDArray[Any], piece: int, has_rows: bool) -> Iterator[NDArray[Any]]:
    if array.size == 0:
        raise ValueError("the array is empty, or all of it is masked")
    # The pieces keep the rows, which show their length.
    rows = array.reshape(-1, array.shape[-1]) if has_rows and array.ndim > 1 else array.reshape(-1)
    step = max(piece // rows[0].size, 1)
    return (rows[start : start + step] for start in range(0, len(rows), step))


def pieces_of(source: Any, family: Key, piece: int) -> tuple[str, Iterator[NDArray[Any]]]:
    """With a label."""
    if isinstance(source, np.random.Generator | np.random.RandomState | np.random.BitGenerator):
        if family is not None:
            raise TypeError("with dist=, give the method to test, as in rng.standard_normal")
        if isinstance(source, np.random.RandomState):
            source = source._bit_generator
        bits = getattr(source, "bit_generator", source)
        return type(bits).__name__, drawn(bits.random_raw, piece)
    if callable(source):
        name = getattr(source, "__name__", "<lambda>")
        pieces = drawn_rows(source, piece) if family in OF_ROWS else drawn(source, piece)
        return "the function" if name == "<lambda>" else name, pieces
    array = as_array(source, "a source must be a generator, a function, a spec or")
    return "the array", cut(unmasked(source, array), piece, family in OF_ROWS)


def written(keys: Mapping[str, Key]) -> str:
    return ",".join(f"{key}={value}" for key, value in keys.items())


def describe(source: Any, all_keys: Mapping[str, Key], piece: int) -> Described:
    keys = {key: value for key, value in all_keys.items() if value is not None}
    label = str(keys.pop("label")) if "label" in keys else None
    if isinstance(source, str | os.PathLike):
        return Described(label, written(keys), os.fspath(source))
    name, pieces = pieces_of(source, keys.get("dist"), piece)
    first = next(pieces)
    if first.ndim == 2:
        keys.setdefault("row", first.shape[1])
    is_real = first.dtype.kind == "f"
    integers = None if is_real or are_rounded_reals(keys) else Range.of(first, keys)
    pieces = itertools.chain([first], pieces)

    def read() -> bytes:
        values = next(pieces, first[:0])
        if (values.dtype.kind == "f") != is_real:
            raise TypeError(f"the values were of the type {first.dtype}, and then {values.dtype}")
        return (integers.pack(values) if integers else values.astype(float, copy=False)).tobytes()

    if integers is None:
        return Described(label or name, written(keys), "f64", read)
    # With dist=uniform the bounds stay, since the integers may be reals that were rounded.
    used = ("bits",) if "dist" in keys else Range.KEYS
    others = {key: value for key, value in keys.items() if key not in used}
    return Described(label or name, written(others), integers.kind, read, integers.packed)
