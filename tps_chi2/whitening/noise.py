"""The whitening coefficients: a moving circular MAD in each wavelet band."""

import math

import numpy as np

from tps_chi2.core.compiled import kernel, subroutine
from tps_chi2.core.robust import GAUSSIAN_MAD, NOISE_FLOOR
from tps_chi2.whitening.wavelets import BLOCK_CADENCES, band_weights, neighbour_overlaps

# Chosen: a float's leading bits are nearly its logarithm, and sort magnitudes into levels about 1% wide.
LEVEL_SHIFT = 17
LOWEST_LEVEL = int(np.float32(NOISE_FLOOR).view(np.int32)) >> LEVEL_SHIFT
LEVELS = 2048

WELL_MEASURED_SAMPLES = 30  # Chosen: a MAD of so many is good to about 20%
LEAKAGE_LIMITS = (0.9, 1.5)  # Chosen: beyond these the first-order formula is not to be trusted


def band_noise(bands: np.ndarray, shows_noise: np.ndarray, window_cadences: int) -> np.ndarray:
    """The noise sigma_i(n) by band and block. The window doubles from each band to the next.

    Only cadences in `shows_noise` count, both towards the median and towards the window's length.
    """
    samples = np.count_nonzero(shows_noise) * band_weights(len(bands))
    last_sound = max(0, int(np.sum(samples >= WELL_MEASURED_SAMPLES)) - 1)
    return _as_sigma(moving_mad(bands, shows_noise, window_cadences), last_sound, *neighbour_overlaps())


@kernel
def _as_sigma(mad: np.ndarray, last_sound: int, finer_share: float, coarser_share: float) -> np.ndarray:
    """Two corrections.

    A coarse band holds few independent samples and can look quiet by luck; stars are never bluer there.
    And bands overlap, so a band's noise is also let in by its neighbours, at their weights. In red noise
    that would leave the SES with a variance near 1.1, and a factor on sigma restores 1.
    """
    bands, blocks = mad.shape
    sigma, means = np.empty((bands, blocks), np.float32), np.zeros(bands)
    for band in range(bands):
        least, total = means[last_sound], 0.0  # 0 until that band is done
        for block in range(blocks):
            mad[band, block] = max(mad[band, block], least)
            total += mad[band, block]
        means[band] = total / blocks
    for band in range(bands):
        own, finer, coarser = means[band], means[max(band - 1, 0)], means[min(band + 1, bands - 1)]
        excess = finer_share * (own / finer - finer / own) - coarser_share * (coarser / own - own / coarser)
        factor = math.sqrt(min(max(1 + excess, LEAKAGE_LIMITS[0]), LEAKAGE_LIMITS[1])) / GAUSSIAN_MAD
        for block in range(blocks):
            sigma[band, block] = factor * mad[band, block]
    return sigma


@kernel
def moving_mad(bands: np.ndarray, counted: np.ndarray, window_cadences: int) -> np.ndarray:
    """Median of |x_i| around the middle of each block. Coarse bands are oversampled, and so are thinned."""
    count, length = bands.shape
    mad = np.empty((count, length // BLOCK_CADENCES))
    levels = np.empty(length, np.int32)
    centres = np.empty(mad.shape[1], np.int32)
    for band in range(count):
        bits = bands[band].view(np.int32)
        step = min(1 << max(0, band - 1), BLOCK_CADENCES)
        kept = 0
        for block in range(len(centres)):
            start = kept
            for n in range(block * BLOCK_CADENCES, (block + 1) * BLOCK_CADENCES, step):
                levels[kept] = min(max(((bits[n] & 0x7FFFFFFF) >> LEVEL_SHIFT) - LOWEST_LEVEL, 0), LEVELS - 1)
                kept += counted[n]
            centres[block] = (start + kept) // 2
        _slide_median(levels[: max(kept, 1)], (window_cadences << band) // step, centres, mad[band])
    return mad


@subroutine
def _slide_median(levels: np.ndarray, window: int, centres: np.ndarray, out: np.ndarray) -> None:
    """Slide a histogram of levels round the circle, following its median as samples enter and leave."""
    size = len(levels)
    window = min(window, size)
    histogram = np.zeros(LEVELS, np.int32)
    leaving = (size - window // 2) % size
    entering = leaving
    for _ in range(window):
        histogram[levels[entering]] += 1
        entering = entering + 1 if entering + 1 < size else 0

    centre, level, below = 0, 0, 0
    edges = np.empty(2, np.int32)
    magnitudes = edges.view(np.float32)
    for block in range(len(centres)):
        while window < size and centre < centres[block]:
            old, new = levels[leaving], levels[entering]
            histogram[old] -= 1
            histogram[new] += 1
            below += int(new < level) - int(old < level)
            leaving = leaving + 1 if leaving + 1 < size else 0
            entering = entering + 1 if entering + 1 < size else 0
            centre += 1
        while 2 * below >= window:
            level -= 1
            below -= histogram[level]
        while 2 * (below + histogram[level]) < window:
            below += histogram[level]
            level += 1
        edges[0] = (LOWEST_LEVEL + level) << LEVEL_SHIFT
        edges[1] = (LOWEST_LEVEL + level + 1) << LEVEL_SHIFT
        out[block] = magnitudes[0] + (magnitudes[1] - magnitudes[0]) * (window / 2 - below) / histogram[level]
