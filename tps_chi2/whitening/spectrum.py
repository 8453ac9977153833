"""The structure in a star's noise that octave bands are too wide to see.

Pulsations, rotation and the oscillations of giants leave lines and humps in the whitened spectrum.
A gain, the same at all times, flattens them. It is applied to the template as well as to the flux, so a
pulsation is weighted down rather than subtracted, and no transit loses depth.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy import fft, ndimage, special

from tps_chi2.core.compiled import kernel
from tps_chi2.whitening.combs import form_a_comb, short_comb
from tps_chi2.whitening.gain import FLAT_GAIN
from tps_chi2.whitening.noise import BLOCK_CADENCES
from tps_chi2.whitening.wavelets import MAX_BANDS, band_responses

# Fitted (to quiet Kepler stars, red giants among them):
CHUNK_CADENCES = 1024
SMOOTHING_BINS = (129, 43, 15, 5, 1)
CHANCE_OF_STRUCTURE = 1e-5  # below this, a departure from the smoother estimate is believed
LEAST_DEPARTURE = 1.15  # smaller ones cost under 1% of the MES
CONTINUUM_BINS = 31
LINE_EXTRA_POWER = 1.5
CHANCE_OF_LINE = 1e-4
MAX_GAIN = 4.0  # gap filling is not good enough for more

_TAPER = np.hanning(CHUNK_CADENCES).astype(np.float32)  # Derived


@dataclass(frozen=True, eq=False)
class ChunkPower:
    """The sum of the power spectra of one series' tapered chunks, and how many there are."""

    total: np.ndarray
    chunks: int

    @classmethod
    def of(cls, series: np.ndarray) -> "ChunkPower":
        """They are spread evenly from end to end, and overlap by about half. A short series has none."""
        count = max(2 * len(series) // CHUNK_CADENCES - 1, 0)
        spectra = fft.rfft(_tapered_chunks(series, count, _TAPER)).view(np.float32)
        return cls(np.einsum("ij,ij->j", spectra, spectra), count)


def flattening_gain(whitened: Sequence[ChunkPower], sigmas: Sequence[np.ndarray]) -> np.ndarray:
    """The gain at even steps from zero frequency to Nyquist's, for segments whitened with `sigmas`."""
    if not (chunks := sum(each.chunks for each in whitened)):
        return FLAT_GAIN
    squares = np.sum([each.total for each in whitened], axis=0, dtype=float) / (chunks * (_TAPER @ _TAPER))
    power = (squares[::2] + squares[1::2]) * _double_whitening_excess(max(sigmas, key=np.size))

    continuum = np.maximum(ndimage.percentile_filter(power, 35, CONTINUUM_BINS, mode="mirror"), 1e-30)
    lines = _lines(power / continuum, chunks)
    if form_a_comb(lines, len(power)):
        return FLAT_GAIN
    spared = np.clip(short_comb(lines, power / continuum)[:, None] + np.arange(-2, 3), 0, len(power) - 1)
    power[spared] = np.minimum(power, ndimage.median_filter(power, CONTINUUM_BINS, mode="mirror"))[spared]

    # Keep the smoothest estimate that the data allow. A weak planet's harmonics then leave it flat.
    estimate = np.ones(len(power))
    for bins in SMOOTHING_BINS:
        finer = ndimage.uniform_filter1d(power / estimate, bins, mode="mirror")
        low, high = _chance_limits(chunks * max(1, bins / 2), CHANCE_OF_STRUCTURE)
        believed = (finer < min(low, 1 / LEAST_DEPARTURE)) | (finer > max(high, LEAST_DEPARTURE))
        blend = ndimage.uniform_filter1d(ndimage.maximum_filter1d(believed * 1.0, bins), bins, mode="mirror")
        estimate *= np.maximum(finer, 1e-6) ** blend
    if np.all(np.abs(estimate - 1) < 1e-9):
        return FLAT_GAIN

    # A line that is coherent for years folds to far more than its height in one chunk suggests.
    prominence = np.maximum(estimate / ndimage.median_filter(estimate, CONTINUUM_BINS, mode="mirror"), 1)
    return np.minimum((estimate * prominence**LINE_EXTRA_POWER) ** -0.5, MAX_GAIN)


@kernel
def _tapered_chunks(series: np.ndarray, count: int, taper: np.ndarray) -> np.ndarray:
    chunks = np.empty((count, len(taper)), np.float32)
    for k in range(count):
        chunk = series[k * (len(series) - len(taper)) // max(count - 1, 1) :]
        for n in range(len(taper)):
            chunks[k, n] = chunk[n] * taper[n]
    return chunks


@lru_cache(maxsize=64)
def _chance_limits(spectra: float, chance: float) -> np.ndarray:
    """How low and how high a mean of this many white spectra, which overlap a little, can be by luck."""
    samples = 0.9 * spectra
    return special.gammaincinv(samples, [chance, 1 - chance]) / samples


def _lines(height: np.ndarray, spectra: int) -> np.ndarray:
    """The bins where a narrow peak stands above the continuum."""
    is_peak = height == ndimage.maximum_filter1d(height, 3)
    return np.flatnonzero(is_peak & (height > _chance_limits(spectra, CHANCE_OF_LINE)[1]))


def _double_whitening_excess(sigma: np.ndarray) -> np.ndarray:
    """N divides each band by sigma², which passes more than dividing twice by sigma where bands overlap."""
    length = min(BLOCK_CADENCES * sigma.shape[1], 4 << MAX_BANDS)  # a longer series has the same bands
    scale, responses = 1 / sigma.mean(axis=1), band_responses(length)
    excess = scale**2 @ responses / (scale @ responses) ** 2
    return np.interp(fft.rfftfreq(CHUNK_CADENCES), fft.rfftfreq(length), excess)
