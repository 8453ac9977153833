"""The fast folding algorithm (Staelin 1969), merging up to eight rows at a time.

Cut a series into m rows of p samples. A period a little longer than p makes the transit slip along the
rows, by a slope of 0 to 1 samples a row. A block of a few rows can tell only a few slopes apart. So fold each
small block at its few slopes, then blocks of those blocks at more, and so on. Every slope of the whole then
costs a handful of additions rather than m. Blocks that lie wholly in a gap are left out.

The fold at half a period is the sum of the two halves of the fold at that period, and needs no finer
slopes. So one scan can give all the octaves below it, for one more addition each.
"""

import math
from collections.abc import Sequence

import numpy as np

from tps_chi2.core.compiled import inlined, kernel, subroutine
from tps_chi2.core.vectors import VECTOR_BYTES, first_above, lanes, load, store

# Chosen: costs against blur.
MOST_PARTS = 8  # merged at a time
ROWS_PER_SLOPE = 3  # the nearest slope then blurs a block a little less than rounding to samples does


def scan(
    series: np.ndarray,
    base_periods: np.ndarray,
    least_sums: Sequence[float],
    seasons: np.ndarray | None = None,
) -> list[np.ndarray]:
    """The highest folded sum of an integer series at each trial period, from each base period to the next.

    `least_sums` has an entry for those periods, one for their halves, and so on. For each, returns rows of
    (sum, period, index of a transit near the middle), in samples, for the sums that reach it. Sums stop at
    the largest value of the series' type. The series is 0 outside `seasons`, which are rows of a first sample
    and the one after the last.
    """
    padded = np.zeros(len(series) + 2 * base_periods.max() + MOST_PARTS + VECTOR_BYTES, series.dtype)
    padded[: len(series)] = series
    peaks = np.empty((len(least_sums), trial_periods(len(series), base_periods), 3))
    limits = np.iinfo(series.dtype)
    floors = np.array([min(max(math.ceil(each), limits.min + 1), limits.max) - 1 for each in least_sums])
    seasons = np.array([[0, len(series)]] if seasons is None else seasons, np.intp)
    found = _scan(padded, len(series), seasons, base_periods, floors, peaks)
    return [octave[:count] for octave, count in zip(peaks, found, strict=True)]


@kernel
def trial_periods(length: int, base_periods: np.ndarray) -> int:
    count = 0
    for period in base_periods:
        count += math.ceil(length / (ROWS_PER_SLOPE * period))
    return count


@kernel
def _scan(
    series: np.ndarray,
    length: int,
    seasons: np.ndarray,
    widths: np.ndarray,
    floors: np.ndarray,
    peaks: np.ndarray,
) -> np.ndarray:
    found = np.zeros(len(floors), np.intp)
    for width in widths:
        rows = max(2, math.ceil(length / width))
        # `sums` has a row for each block and slope. Its index 0 is `origins[slope]` in the block's first row.
        sums, stride, origins = series, width, np.zeros(1)
        blocks, block_rows = rows, 1
        has_data = np.zeros(rows, np.bool_)
        for season in range(len(seasons)):  # a row is read a little way into the next
            has_data[max(seasons[season, 0] // width - 1, 0) : seasons[season, 1] // width + 1] = True
        while True:
            parts = _parts_to_merge(blocks)
            starts, origins_after = _plan(parts, block_rows, rows, origins, width, stride)
            block_size, origins = len(origins) * stride, origins_after
            if parts == blocks:
                break
            overlap = min(width, MOST_PARTS * parts * block_rows)  # the most that the next merge turns a row
            stride = _whole_vectors(series, width + _whole_vectors(series, overlap))
            sums, has_data = _merge(sums, has_data, block_size, starts, width, overlap, stride)
            blocks, block_rows = -(-blocks // parts), block_rows * parts
        _add_peaks(sums, _with_data(starts, has_data), origins, rows, width, floors, peaks, found)
    return found


@inlined
def _add_peaks(
    sums: np.ndarray,
    starts: np.ndarray,
    origins: np.ndarray,
    rows: int,
    width: int,
    floors: np.ndarray,
    peaks: np.ndarray,
    found: np.ndarray,
) -> None:
    """Make the last merge, then halve it octave by octave, and note each fold's highest sum."""
    slopes, phases, middle, shift = len(starts), width, (rows - 1) // 2, 0.0
    for octave, floor in enumerate(floors):
        stride = _whole_vectors(sums, phases) * (octave + 1 < len(floors))  # the last is not stored
        folds = np.empty(slopes * stride + lanes(sums), sums.dtype)
        for step in range(slopes):
            highest, phase = _summit(sums, starts, step, phases, floor, folds, stride)
            if highest > floor:
                slope, row = (step + 0.5) / slopes, found[octave]
                peaks[octave, row, 0] = highest
                peaks[octave, row, 1] = width * width / (width - slope) / (1 << octave)
                peaks[octave, row, 2] = (
                    middle * width + (phase + shift + origins[step] + middle * slope) % width
                )
                found[octave] += 1
        if stride:
            sums, starts, half = folds, np.empty((slopes, 2), np.intp), phases // 2
            for step in range(slopes):
                starts[step, 0], starts[step, 1] = step * stride, step * stride + half
            phases, shift = phases - half, shift + (half - width / (2 << octave)) / 2


@subroutine
def _parts_to_merge(blocks: int) -> int:
    """As few merges as will do, all of about one size."""
    if blocks <= MOST_PARTS:
        return blocks
    merges = math.ceil(math.log(blocks - 0.5) / math.log(MOST_PARTS))
    return math.ceil((blocks - 0.5) ** (1 / merges))


@subroutine
def _plan(
    parts: int, part_rows: int, rows: int, part_origins: np.ndarray, width: int, stride: int
) -> tuple[np.ndarray, np.ndarray]:
    """For each slope of a merged block: where to start reading each of its parts, and its origin."""
    slopes, part_slopes = -(-min(parts * part_rows, rows) // ROWS_PER_SLOPE), len(part_origins)
    starts, origins = np.empty((slopes, parts), np.intp), np.empty(slopes)
    for step in range(slopes):
        slope = (step + 0.5) / slopes
        nearest = int(slope * part_slopes)
        origin = part_origins[nearest] + ((nearest + 0.5) / part_slopes - slope) * (part_rows - 1) / 2
        for part in range(parts):
            slip = slope * part * part_rows
            turn = int(slip + 0.5)
            origin += (turn - slip) / parts
            starts[step, part] = (part * part_slopes + nearest) * stride + (
                turn if turn < width else turn % width
            )
        origins[step] = origin
    return starts, origins


@subroutine
def _merge(
    sums: np.ndarray,
    has_data: np.ndarray,
    block_size: int,
    starts: np.ndarray,
    width: int,
    overlap: int,
    stride: int,
) -> tuple[np.ndarray, np.ndarray]:
    """Each row is followed by its own first `overlap` samples, so that turning it is starting further on."""
    slopes, parts = starts.shape
    merged_has_data = np.empty(-(-len(has_data) // parts), np.bool_)
    merged = np.empty((len(merged_has_data) * slopes + 1) * stride, sums.dtype)
    for block in range(len(merged_has_data)):
        own = _with_data(starts, has_data[block * parts : (block + 1) * parts])
        merged_has_data[block] = own.shape[1] > 0
        for step in range(slopes * merged_has_data[block]):
            row, at = (block * slopes + step) * stride, _starts_of(own, step)
            # Backwards, so that the overlap replaces what the last vector spills.
            for n in range(_whole_vectors(sums, width) - lanes(sums), -1, -lanes(sums)):
                total = _total(sums, block * parts * block_size + n, at, own.shape[1])
                store(merged, row + n, total)
                if n < overlap:
                    store(merged, row + width + n, total)
    return merged, merged_has_data


@inlined
def _with_data(starts: np.ndarray, has_data: np.ndarray) -> np.ndarray:
    """The columns of the parts that have any."""
    count = 0
    for part in range(len(has_data)):
        count += has_data[part]
    if count == starts.shape[1]:
        return starts
    kept, count = np.empty((len(starts), count), np.intp), 0
    for part in range(len(has_data)):
        if has_data[part]:
            for step in range(len(starts)):
                kept[step, count] = starts[step, part]
            count += 1
    return kept


@inlined
def _summit(
    sums: np.ndarray, starts: np.ndarray, step: int, width: int, floor: int, folds: np.ndarray, stride: int
) -> tuple[int, int]:
    """The highest sum above the floor, and its phase. With a stride, the sums are kept in `folds`."""
    highest, phase, at = floor, 0, _starts_of(starts, step)
    for n in range(0, width, lanes(sums)):
        total = _total(sums, n, at, starts.shape[1])
        if stride:
            store(folds, step * stride + n, total)
        lane = first_above(total, highest)
        while lane < lanes(sums) and n + lane < width:
            highest, phase = total[lane], n + lane
            lane = first_above(total, highest)
    return highest, phase


@inlined
def _starts_of(starts: np.ndarray, step: int) -> tuple[int, ...]:
    """One row, filled out to `MOST_PARTS`. A tuple stays in registers, which saves a quarter of the time."""

    def at(part: int) -> int:
        return starts[np.uint64(step), np.uint64(min(part, starts.shape[1] - 1))]

    return at(0), at(1), at(2), at(3), at(4), at(5), at(6), at(7)


@inlined
def _total(sums: np.ndarray, offset: int, starts: tuple[int, ...], parts: int) -> np.ndarray:
    total = load(sums, offset + starts[0])
    for part in range(1, len(starts)):  # a fixed count, so that the loop is unrolled
        if part < parts:
            total += load(sums, offset + starts[part])
    return total


@inlined
def _whole_vectors(array: np.ndarray, count: int) -> int:
    return (count + lanes(array) - 1) & -lanes(array)
