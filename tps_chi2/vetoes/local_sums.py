"""Kernels that whiten each transit on its own cadences, with the noise frozen at its centre.

Both take the same arguments. `around` is the background by band, transit and cadence, and `by_lag` is each
band's filter. `scale` is 1 / sigma by band and transit. The rest are by transit and cadence: what the transit
adds to the background, its pulse with gaps filled, the de-emphasis weights, and its pulse as it was.
"""

import math

import numpy as np

from tps_chi2.core.compiled import kernel
from tps_chi2.whitening.wavelets import MAX_BANDS, overlaps_by_lag


@kernel
def whitened_once(
    around: np.ndarray,
    by_lag: np.ndarray,
    scale: np.ndarray,
    own_part: np.ndarray,
    pulses: np.ndarray,
    weight: np.ndarray,
    unfilled: np.ndarray,
) -> tuple[np.ndarray, np.ndarray]:
    """x̃ and s̃, by transit and cadence."""
    transits, width = pulses.shape
    flux, template = np.zeros((transits, width)), np.zeros((transits, width))
    whitener = np.empty(2 * width - 1)
    for j in range(transits):
        for lag in range(width):
            tap = 0.0
            for band in range(len(scale)):
                tap += scale[band, j] * by_lag[band, lag]
            whitener[width - 1 - lag] = whitener[width - 1 + lag] = tap
        for n in range(width):
            if unfilled[j, n] > 0:
                x, s, taps = 0.0, 0.0, whitener[width - 1 - n :]
                for band in range(len(scale)):
                    x += scale[band, j] * around[band, j, n]
                for k in range(width):
                    x, s = x + taps[k] * own_part[j, k], s + taps[k] * pulses[j, k]
                flux[j, n], template[j, n] = -x * math.sqrt(weight[j, n]), s * math.sqrt(weight[j, n])
    return flux, template


@kernel
def band_terms(
    around: np.ndarray,
    by_lag: np.ndarray,
    scale: np.ndarray,
    own_part: np.ndarray,
    pulses: np.ndarray,
    weight: np.ndarray,
    unfilled: np.ndarray,
) -> tuple[np.ndarray, np.ndarray]:
    """N_i and D_i, times each transit's mean weight."""
    transits, width = pulses.shape
    numerator, denominator = np.zeros((transits, MAX_BANDS)), np.zeros((transits, MAX_BANDS))
    with_flux, with_itself = overlaps_by_lag(own_part, pulses), overlaps_by_lag(pulses, pulses)
    for j in range(transits):
        total_weight, inside = 0.0, 0
        for n in range(width):
            total_weight += weight[j, n] * (unfilled[j, n] > 0)
            inside += unfilled[j, n] > 0
        for band in range(len(scale)):
            n_sum, d_sum = 0.0, 0.0
            for k in range(width):
                n_sum -= around[band, j, k] * pulses[j, k] + by_lag[band, k] * with_flux[j, k]
                d_sum += by_lag[band, k] * with_itself[j, k]
            factor = scale[band, j] * scale[band, j] * total_weight / inside
            numerator[j, band], denominator[j, band] = factor * n_sum, factor * d_sum
    return numerator, denominator
