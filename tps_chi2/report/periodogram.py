"""MES against period at one duration: the search's rough scan, without its threshold."""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from tps_chi2.config.science import FoldSettings
from tps_chi2.core.ephemeris import Ephemeris
from tps_chi2.detection.coarse import find_triggers
from tps_chi2.detection.periods import period_range_days
from tps_chi2.detection.ranking import PEAK
from tps_chi2.detection.refine import Grid, climb, final_grid
from tps_chi2.detection.single_events import EventSeries

SCAN_RATIO = 1.25  # a scan returns only its highest peaks, so each covers few periods
BINS_PER_E_FOLD = 200
NOISE_MES = 2.5


def period_peaks(
    series: EventSeries, candidate: Ephemeris, settings: FoldSettings
) -> tuple[np.ndarray, np.ndarray]:
    """Period in days and MES of the scan's best peak in each narrow bin, and of the candidate's own.

    Each MES is exact for its ephemeris. The curve is rough in that a higher peak may lie nearby.
    """
    shortest, longest = period_range_days(series, settings)
    own = candidate.period_days / series.step_days
    middle = candidate.counted_from(
        round((series.start_days + series.span_days / 2 - candidate.epoch_days) / candidate.period_days)
    )
    peak = np.array([(0, own, (middle.epoch_days - series.start_days) / series.step_days, 0)], PEAK)
    found = [climb(series, peak, Grid(0, 1, 1), (0, np.inf), settings.min_transits)]

    scans = int(np.ceil(np.log(longest / shortest) / np.log(SCAN_RATIO))) if longest > shortest else 0
    for low, high in pairwise(np.geomspace(shortest, longest, scans + 1) if scans else ()):
        narrow = replace(settings, min_period_days=low, max_period_days=high, mes_threshold=NOISE_MES)
        (triggers,) = find_triggers([series], narrow)
        # Triggers come highest first, so the first in a bin is its best.
        best = np.unique(np.floor(BINS_PER_E_FOLD * np.log(triggers.period)), return_index=True)[1]
        peaks = np.zeros(len(best), PEAK)
        peaks["period"], peaks["epoch"] = triggers.period[best], triggers.epoch[best]
        step = max(final_grid(series, settings).drift_step, triggers.bin_samples / 3)
        grid = Grid(2 * triggers.bin_samples, step, 1.5 * triggers.bin_samples)
        found.append(climb(series, peaks, grid, (shortest, longest), settings.min_transits))
    peaks = np.concatenate(found)
    peaks = np.sort(peaks[peaks["mes"] > 0], order="period")
    return peaks["period"] * series.step_days, peaks["mes"]
