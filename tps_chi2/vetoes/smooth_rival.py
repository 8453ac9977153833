"""How well a smooth wave at the candidate's period would do instead of its transits."""

import math
from collections.abc import Sequence

import numpy as np
from scipy import fft

from tps_chi2.conditioning.segments import ConditionedSegment
from tps_chi2.core.compiled import kernel
from tps_chi2.core.ephemeris import Ephemeris
from tps_chi2.whitening.whitener import Whitener

PHASES = 64  # Chosen: enough to resolve the harmonics below
TRANSIT_TRIALS_CHI2 = 12.0  # Derived: 2 ln of how many more transits than waves there are to try
BLUR_CADENCES = 3.0  # Fitted (to simulated planets of 0.2 to 0.3 d)
SECOND_HARMONIC_CHI2 = 8.0  # Chosen: the price of its two parameters
HIGHEST_HARMONIC = 8  # Chosen: a faster wave shows as scatter around the orbit


def smooth_snr(segments: Sequence[ConditionedSegment], whitener: Whitener, ephemeris: Ephemeris) -> float:
    """The S/N of the best sinusoid that fits the period, or of the first two harmonics together.

    Even a transit that lasts a fifth of its orbit has a third of its power in higher harmonics.
    """
    folded, count = np.zeros(PHASES), 0.0
    for segment, white in zip(segments, whitener.segments, strict=True):
        phases = segment.time_days, float(ephemeris.epoch_days), float(ephemeris.period_days)
        count += _add_by_phase(folded, white.flux, segment.weight, *phases)
    chi2 = 2 * np.abs(fft.rfft(folded)[1 : HIGHEST_HARMONIC + 1]) ** 2 / count
    return float(np.sqrt(max(chi2.max(), chi2[:2].sum() - SECOND_HARMONIC_CHI2)))


@kernel
def _add_by_phase(
    folded: np.ndarray,
    flux: np.ndarray,
    weight: np.ndarray,
    time_days: np.ndarray,
    epoch_days: float,
    period_days: float,
) -> float:
    """Returns the sum of the squared weights."""
    squares = 0.0
    for n in range(len(flux)):
        folded[math.floor((time_days[n] - epoch_days) / period_days * PHASES) % PHASES] += weight[n] * flux[n]
        squares += weight[n] * weight[n]
    return squares


def smooth_ceiling(mes: float, ephemeris: Ephemeris, cadence_days: float) -> float:
    """The S/N at which a wave explains more. The exposure blurs a short transit into something like one."""
    blur_days = BLUR_CADENCES * cadence_days
    sharp_share = (
        max(1 - blur_days / ephemeris.period_days, 0.5) if ephemeris.duration_days < blur_days else 1
    )
    return float(np.sqrt(max(mes**2 / sharp_share - TRANSIT_TRIALS_CHI2, 0)))
