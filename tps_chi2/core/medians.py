"""Medians for kernels. NumPy's and SciPy's give the same, but need Python's lock."""

import numpy as np

from tps_chi2.core.compiled import kernel, subroutine
from tps_chi2.core.vectors import lanes, load, store, where

BEYOND_ALL = np.float32(1e38)  # kernels may not use infinity


@subroutine
def median_of(values: np.ndarray, count: int) -> float:
    """The upper median of the first `count` values, by quickselect. They are left in another order."""
    low, high, pivot, is_least = 0, count, 0.0, False
    while low < high:
        if not is_least:
            pivot = values[(low + high) // 2]
        split = np.uint64(low)
        for n in range(np.uint64(low), np.uint64(high)):  # always swapping is quicker than a random branch
            value = values[n]
            values[n], values[split] = values[split], value
            split += np.uint64((value < pivot) | (is_least & (value == pivot)))
        below = int(np.intp(split))
        if is_least and not low < below <= count // 2:
            break
        is_least = below == low  # then the next round takes off the pivot and its equals
        low, high = (low, below) if count // 2 < below else (below, high)
    return pivot


@kernel
def above_running_median(values: np.ndarray, counted: np.ndarray, window: int) -> np.ndarray:
    """Among the counted values alone, mirrored at the ends, and in single precision. The others get 0."""
    kept, count = np.empty(len(values), np.float32), 0
    for n in range(len(values)):
        kept[count] = values[n]
        count += counted[n]
    half, excess = min(window, count - 1) // 2, np.zeros(len(values))

    def mirrored(n: int) -> float:
        return kept[count - 1 - abs(count - 1 - abs(n))]

    # The window, in rising order between two sentinels. Each step writes the next into the other half.
    size = 2 * half + 2 + lanes(kept)
    ranked, at, place = np.empty(2 * size, np.float32), 0, 0
    for k in range(2 * size):
        ranked[k] = BEYOND_ALL if k % size else -BEYOND_ALL
    for n in range(-2 * half, count):
        old, new = mirrored(n - half - 1) if n > 0 else BEYOND_ALL, mirrored(n + half)
        for k in range(1, 2 * half + 2, lanes(kept)):
            lower, own, upper = load(ranked, at + k - 1), load(ranked, at + k), load(ranked, at + k + 1)
            # Those above `old` move down into its place; then those above `new` move up to make room.
            lower, own = where(old > lower, lower, own), where(old > own, own, upper)
            store(ranked, size - at + k, where(lower > new, lower, where(own > new, new, own)))
        at = size - at
        if n >= 0:
            while not counted[place]:
                place += 1
            excess[place] = kept[n] - ranked[at + 1 + half]
            place += 1
    return excess
