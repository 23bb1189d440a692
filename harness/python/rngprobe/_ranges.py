"""The range of a source's integers, as declared or as its first values show it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, ClassVar, TypeAlias

import numpy as np
from numpy.typing import NDArray

from . import _native

Key: TypeAlias = str | float | None

# With fewer values, only the usual widths are taken for granted.
AMPLE_EVIDENCE = 1000


@dataclass
class Range:
    """Both bounds are included."""

    KEYS: ClassVar[tuple[str, ...]] = ("bits", "min", "max")

    least: int
    most: int
    is_twos_complement: bool = False

    @classmethod
    def of_bits(cls, bits: int, is_signed: bool) -> Range:
        least = -(1 << bits - 1) if is_signed else 0
        return cls(least, least + (1 << bits) - 1, is_signed)

    @classmethod
    def of(cls, first: NDArray[Any], keys: Mapping[str, Key]) -> Range:
        low, high = int(first.min()), int(first.max())
        declared = {key: int(keys[key] or 0) for key in cls.KEYS if key in keys}
        if "max" in declared and "bits" not in declared:
            found = cls(declared.get("min", 0), declared["max"])
        elif set(declared) == {"bits"} and 1 <= declared["bits"] <= 64:
            found = cls.of_bits(declared["bits"], low < 0)
        elif declared:
            raise ValueError(
                "declare the range of integers with max=, min= and max=, or bits= from 1 to 64"
            )
        else:
            return cls.inferred(low, high, first)
        if not 0 < found.most - found.least < 1 << 64:
            raise ValueError("the range must hold from 2 to 2^64 values")
        return found

    @classmethod
    def inferred(cls, low: int, high: int, first: NDArray[Any]) -> Range:
        """A whole number of bits, if uniform values would come so near both its ends."""
        bits = max(1, max(high, -low - 1).bit_length() + (low < 0))
        found, width = cls.of_bits(bits, low < 0), 1 if first.dtype == bool else 8 * first.itemsize
        # They leave a share of 21 / n empty at one end with a chance of 1e-9.
        slack = (found.most - found.least) * 21 // first.size
        is_filled = low - found.least <= slack and found.most - high <= slack
        if is_filled and (bits in (32, width) or first.size >= AMPLE_EVIDENCE):
            return found
        if hint := _native.hint_for_discrete(first.astype(float).tolist()):
            raise ValueError(f"the integers do not fill a range evenly: {hint}")
        raise ValueError(
            f"the range of the integers is unclear: the first {first.size} run from {low} to "
            f"{high}; pass min= and max=, which are both included, or bits="
        )

    @property
    def packed(self) -> tuple[int, int]:
        """The range of what `pack` gives."""
        least = max(self.least, 0)
        return least, least + self.most - self.least

    @property
    def kind(self) -> str:
        return "u32" if self.packed[1] < 1 << 32 else "u64"

    def pack(self, values: NDArray[Any]) -> NDArray[Any]:
        target: Any = np.uint32 if self.kind == "u32" else np.uint64
        # The tests check the range too, but cannot see what a conversion has cut off.
        if values.dtype != target and values.size:
            for value in int(values.min()), int(values.max()):
                if not self.least <= value <= self.most:
                    raise ValueError(f"{value} is outside the range {self.least} to {self.most}")
        packed: NDArray[Any] = values.astype(target, copy=False)
        if self.is_twos_complement:
            packed = packed & target(self.packed[1])
        elif self.least < 0:
            packed = packed + target(-self.least)
        return packed
