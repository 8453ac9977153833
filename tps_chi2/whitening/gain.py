"""Filter a circular series by a spectral gain, given at even steps from zero frequency to Nyquist's.

Kernels cannot call SciPy's FFT, and coming back to Python for it makes threads wait for each other.
So the series is laid out in rows of one vector each. An FFT runs down all the columns at once, and a small
Fourier matrix then runs along each row (Bailey 1990). Complex arrays hold real parts, then imaginary ones.
"""

from functools import lru_cache

import numpy as np

from tps_chi2.core.compiled import kernel, subroutine
from tps_chi2.core.vectors import VECTOR_BYTES, load, store, zeros

FLAT_GAIN = np.ones(1)  # Derived: the same at every frequency
COLUMNS = VECTOR_BYTES // 4  # Derived: one vector of single precision


def apply_gain(series: np.ndarray, gain: np.ndarray) -> np.ndarray:
    return gained(np.ascontiguousarray(series, np.float32), gain, roots_of_unity(len(series)))


@lru_cache(maxsize=32)
def roots_of_unity(length: int) -> np.ndarray:
    if length % COLUMNS:
        raise ValueError(f"cannot filter {length} cadences, which is no multiple of {COLUMNS}")
    angles = -2 * np.pi * np.arange(length) / length
    return np.array([np.cos(angles), np.sin(angles)], np.float32)


@kernel
def gained(series: np.ndarray, gain: np.ndarray, roots: np.ndarray) -> np.ndarray:
    """`apply_gain` for kernels. The inverse transform is the forward one between two conjugations."""
    if len(gain) == 1:
        return series
    length, rows = len(series), len(series) // COLUMNS
    values, fourier = np.empty((2, length), np.float32), np.empty((2, COLUMNS * COLUMNS), np.float32)
    for n in range(length):
        values[0, n], values[1, n] = series[n], 0
    for n in range(COLUMNS * COLUMNS):
        turn = n // COLUMNS * n % COLUMNS * rows
        fourier[0, n], fourier[1, n] = roots[0, turn], roots[1, turn]

    values = _down_the_columns(values, roots)
    for row in range(rows // 2 + 1):  # the series is real, so each of the others mirrors one of these
        share = (2 if 0 < 2 * row < rows else 1) / length
        _turn(values, row, roots)
        _along_the_row(values, row, fourier)
        for column in range(COLUMNS):
            frequency, at = row + column * rows, np.uint64(row * COLUMNS + column)
            place = min(frequency, length - frequency) * (2 * (len(gain) - 1) / length)
            below = min(int(place), len(gain) - 2)
            low, high = gain[np.uint64(below)], gain[np.uint64(below + 1)]
            factor = np.float32(share * (low + (place - below) * (high - low)))
            values[0, at], values[1, at] = factor * values[0, at], -factor * values[1, at]
        _along_the_row(values, row, fourier)
        _turn(values, row, roots)
    for n in range(np.uint64((rows // 2 + 1) * COLUMNS), np.uint64(length)):
        values[0, n] = values[1, n] = 0
    return _down_the_columns(values, roots)[0]


@subroutine
def _down_the_columns(values: np.ndarray, roots: np.ndarray) -> np.ndarray:
    """Stockham's FFT, with a pass for each factor of the number of rows. `values` is spoilt."""
    length, merged = values.shape[1], np.empty(values.shape, np.float32)
    done, stride, radix = 1, length, 4  # the values are transforms of `done` rows each, `stride` apart
    while stride > COLUMNS:
        if stride // COLUMNS % radix:
            radix = 2 if radix == 4 else radix + 1 + radix % 2
            continue
        stride //= radix
        for frequency in range(done * radix):
            first = frequency % done * radix * stride
            for n in range(0, stride, COLUMNS):
                real = imaginary = zeros(values)
                turn = 0
                for at in range(first + n, first + radix * stride, stride):
                    x, y = load(values, at), load(values, length + at)
                    cos, sin = roots[0, np.uint64(turn)], roots[1, np.uint64(turn)]
                    real, imaginary = real + (cos * x - sin * y), imaginary + (sin * x + cos * y)
                    turn += frequency * stride
                    turn -= length * (turn >= length)
                store(merged, frequency * stride + n, real)
                store(merged, length + frequency * stride + n, imaginary)
        values, merged, done = merged, values, done * radix
    return values


@subroutine
def _along_the_row(values: np.ndarray, row: int, fourier: np.ndarray) -> None:
    real = imaginary = zeros(values)
    for column in range(COLUMNS):
        x, y = values[0, np.uint64(row * COLUMNS + column)], values[1, np.uint64(row * COLUMNS + column)]
        cos, sin = load(fourier, column * COLUMNS), load(fourier, (COLUMNS + column) * COLUMNS)
        real, imaginary = real + (cos * x - sin * y), imaginary + (sin * x + cos * y)
    store(values, row * COLUMNS, real)
    store(values, values.shape[1] + row * COLUMNS, imaginary)


@subroutine
def _turn(values: np.ndarray, row: int, roots: np.ndarray) -> None:
    """By the phase that each column lags behind the first."""
    for column in range(COLUMNS):
        at, turn = np.uint64(row * COLUMNS + column), np.uint64(row * column)
        x, y, cos, sin = values[0, at], values[1, at], roots[0, turn], roots[1, turn]
        values[0, at], values[1, at] = cos * x - sin * y, sin * x + cos * y
