"""The overcomplete wavelet transform (OWT) with Daubechies' 12-tap filter.

Row i of a transform is the paper's band i + 1; the last row is the low-pass remainder. The filters are
orthonormal, so white noise has the same variance in every band, and the series is circular.
"""

from collections import defaultdict
from collections.abc import Sequence
from functools import cache, lru_cache

import numpy as np
import pywt
from scipy import fft

from tps_chi2.core.compiled import kernel, subroutine
from tps_chi2.core.vectors import VECTOR_BYTES, lanes, load, store, zeros

MAX_BANDS = 11  # NASA: for a Kepler quarter
BLOCK_CADENCES = 8  # Chosen: the noise is estimated once for each block
SHORTEST_SERIES = VECTOR_BYTES // 4  # Derived: one vector of single precision
FLAT_GAIN = np.ones(1)  # Derived: the same at every frequency
MOST_TRANSFORMED = 250_000  # Chosen: values in one call of the FFT, which bounds its memory
ROWS_AT_ONCE = 4  # Chosen: as many as SciPy's FFT fits in one vector
KEPT_LAGS = 512  # Chosen: so that one cached set of kernels serves every ordinary duration

TAPS = 12  # Paper
_WAVELET = pywt.Wavelet("db6")
LOW_PASS, HIGH_PASS = (tuple(np.array(taps, np.float32)) for taps in (_WAVELET.dec_lo, _WAVELET.dec_hi))
# Derived: centring each filter on its energy lines every band up in time with the flux.
LOW_CENTRE, HIGH_CENTRE = np.array([LOW_PASS, HIGH_PASS], float) ** 2 @ np.arange(TAPS)


def band_count(length: int) -> int:
    """M = log2(length) - 2, as in NASA's pipeline, and no coarser than for a Kepler quarter."""
    return min(MAX_BANDS, (length - 1).bit_length() - 2)


def band_weights(bands: int) -> np.ndarray:
    """The factors 2^-min(i, M - 1) of the wavelet dot product."""
    return 2.0 ** -np.minimum(np.arange(1, bands + 1), bands - 1)


def transform(series: np.ndarray) -> np.ndarray:
    if len(series) < SHORTEST_SERIES:
        raise ValueError(f"cannot transform fewer than {SHORTEST_SERIES} cadences")
    return _analyse(np.ascontiguousarray(series, np.float32), band_count(len(series)))


def inverse_transform(bands: np.ndarray) -> np.ndarray:
    return reweight(bands, np.ones((len(bands), bands.shape[1] // BLOCK_CADENCES)))


def reweight(bands: np.ndarray, factors: np.ndarray) -> np.ndarray:
    """The series whose bands are multiplied by `factors`, given by band and block."""
    bands, factors = (np.ascontiguousarray(each, np.float32) for each in (bands, factors))
    if bands.shape != (len(factors), BLOCK_CADENCES * factors.shape[1]):
        raise ValueError(f"factors of shape {factors.shape} do not suit bands of shape {bands.shape}")
    return _synthesise(bands, factors)


def of_one_length(series: Sequence[np.ndarray]) -> list[list[int]]:
    """Their indices, in groups that can go through the FFT together, which is quicker. Largest first."""
    alike = defaultdict(list)
    for number, each in enumerate(series):
        alike[len(each)].append(number)
    groups = (
        numbers[first : first + ROWS_AT_ONCE]
        for numbers in alike.values()
        for first in range(0, len(numbers), ROWS_AT_ONCE)
    )
    return sorted(groups, key=lambda group: -len(group) * len(series[group[0]]))


def apply_gain(series: np.ndarray, gain: np.ndarray) -> np.ndarray:
    """Filter a series, or each row, by a gain given at even steps from zero frequency to Nyquist's."""
    if len(gain) == 1:
        return series
    length = series.shape[-1]
    return _through(_spectrum(series), gain, _whole_band(length), length).reshape(series.shape)


def band_components(
    series: np.ndarray, gain: np.ndarray = FLAT_GAIN, where: np.ndarray | None = None
) -> np.ndarray:
    """What each band contributes to the inverse transform. With a flat gain the rows add up to the series."""
    length = len(series)
    return _through_bands(_spectrum(series), gain, length, np.arange(length) if where is None else where)


def _spectrum(series: np.ndarray) -> np.ndarray:
    return fft.rfft(np.asarray(series, np.float32).reshape(-1, series.shape[-1]))


def _through_bands(spectrum: np.ndarray, gain: np.ndarray, length: int, where: np.ndarray) -> np.ndarray:
    """Each band's share of a filtered spectrum, back in time at these cadences."""
    responses, at_once = band_responses(length), max(2 * MOST_TRANSFORMED // length, 1)
    groups = (responses[first : first + at_once] for first in range(0, len(responses), at_once))
    return np.concatenate([_through(spectrum, gain, group, length).take(where, axis=1) for group in groups])


def _through(spectrum: np.ndarray, gain: np.ndarray, responses: np.ndarray, length: int) -> np.ndarray:
    return fft.irfft(_filtered(spectrum.view(np.float32), gain, responses, length).view(np.complex64), length)


@kernel
def _filtered(spectra: np.ndarray, gain: np.ndarray, responses: np.ndarray, length: int) -> np.ndarray:
    """spectra * gain * responses, where either may have one row. Spectra are real and imaginary pairs."""
    rows, bins = max(len(spectra), len(responses)), responses.shape[1]
    gains, filtered = np.empty(bins, np.float32), np.empty((rows, 2 * bins), np.float32)
    for k in range(bins):
        place = 2 * (len(gain) - 1) * k / length
        below = int(place)
        low, high = gain[below], gain[min(below + 1, len(gain) - 1)]
        gains[k] = low + (place - below) * (high - low)
    for row in range(rows):
        spectrum, response, out = spectra[row % len(spectra)], responses[row % len(responses)], filtered[row]
        for k in range(bins):
            factor = gains[k] * response[k]
            out[2 * k], out[2 * k + 1] = factor * spectrum[2 * k], factor * spectrum[2 * k + 1]
    return filtered


def band_kernels(length: int, lags: int, gain: np.ndarray = FLAT_GAIN) -> np.ndarray:
    """The symmetric filters that `band_components` applies, by band and for this many lags from 0."""
    return _band_kernels(length, max(KEPT_LAGS, lags), gain.tobytes())[:, :lags]


def band_energies(pulse: np.ndarray, length: int, gain: np.ndarray = FLAT_GAIN) -> np.ndarray:
    """How the sum of squares of a short pulse, once filtered by `gain`, is shared among the bands."""
    return band_kernels(length, len(pulse), gain**2) @ overlap_by_lag(pulse)


def overlap_by_lag(pulse: np.ndarray) -> np.ndarray:
    """The pulse's products with itself, each positive lag standing for the negative one too."""
    overlap = np.correlate(pulse, pulse, "full")[len(pulse) - 1 :]
    overlap[1:] *= 2
    return overlap


@lru_cache(maxsize=32)
def _whole_band(length: int) -> np.ndarray:
    return np.ones((1, length // 2 + 1), np.float32)


@lru_cache(maxsize=32)
def _band_kernels(length: int, lags: int, gain_bytes: bytes) -> np.ndarray:
    impulse = np.ones((1, length // 2 + 1), np.complex64)
    gain = np.frombuffer(gain_bytes).copy()  # a kernel would be compiled again for a read-only one
    return _through_bands(impulse, gain, length, np.arange(lags) % length).astype(float)


@cache
def neighbour_overlaps() -> tuple[float, float]:
    """The shares of a band that it has in common with the next finer band and the next coarser."""
    finer, band, coarser = band_responses(1024)[2:5]
    return float(band @ finer / band.sum()), float(band @ coarser / band.sum())


@lru_cache(maxsize=64)
def band_responses(length: int) -> np.ndarray:
    """Each band's share of each frequency of a real FFT."""
    bands = transform(np.eye(1, length)[0])
    shares = zip(band_weights(len(bands)), bands, strict=True)
    return np.array(
        [(w * np.abs(fft.rfft(band.astype(float))) ** 2).astype(np.float32) for w, band in shares]
    )


@kernel
def _analyse(series: np.ndarray, count: int) -> np.ndarray:
    bands = np.empty((count, len(series)), np.float32)
    twice = np.empty(2 * len(series), np.float32)
    smooth = series
    for level in range(count - 1):
        _repeat(smooth, twice)
        smooth = bands[count - 1]
        _filter(twice, LOW_PASS, LOW_CENTRE, -(1 << level), smooth)
        _filter(twice, HIGH_PASS, HIGH_CENTRE, -(1 << level), bands[level])
    return bands


@kernel
def _synthesise(bands: np.ndarray, factors: np.ndarray) -> np.ndarray:
    twice = np.empty(2 * bands.shape[1], np.float32)
    smooth, detail = np.empty(bands.shape[1], np.float32), np.empty(bands.shape[1], np.float32)
    _scale(bands[-1], factors[-1], smooth)
    for level in range(len(bands) - 2, -1, -1):
        _repeat(smooth, twice)
        _filter(twice, LOW_PASS, LOW_CENTRE, 1 << level, smooth)
        _scale(bands[level], factors[level], detail)
        _repeat(detail, twice)
        _filter(twice, HIGH_PASS, HIGH_CENTRE, 1 << level, detail)
        for n in range(len(smooth)):
            smooth[n] = (smooth[n] + detail[n]) * np.float32(0.5)
    return smooth


@subroutine
def _scale(band: np.ndarray, factors: np.ndarray, out: np.ndarray) -> None:
    for block in range(len(factors)):
        factor = factors[block]
        for n in range(BLOCK_CADENCES):
            at = np.uint64(block * BLOCK_CADENCES + n)
            out[at] = band[at] * factor


@subroutine
def _repeat(series: np.ndarray, twice: np.ndarray) -> None:
    """Lay a series end to end with itself, so that any rotation of it is a plain slice."""
    second = twice[len(series) :]
    for n in range(len(series)):
        twice[n] = second[n] = series[n]


@subroutine
def _filter(twice: np.ndarray, taps: tuple[float, ...], centre: float, stride: int, out: np.ndarray) -> None:
    """out[n] = sum over k of taps[k] * series[n + (k - centre) * stride]"""
    starts = np.empty(TAPS, np.intp)
    for k in range(TAPS):
        starts[k] = (k * stride - round(centre * stride)) % len(out)
    for block in range(0, len(out), lanes(out)):
        n = min(block, len(out) - lanes(out))  # the last vector may overlap the one before
        even = odd = zeros(out)
        for k in range(0, TAPS, 2):
            even += taps[k] * load(twice, starts[k] + n)
            odd += taps[k + 1] * load(twice, starts[k + 1] + n)
        store(out, n, even + odd)
