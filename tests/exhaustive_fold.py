"""The paper's fold, one trial period at a time: the slow twin of the fast fold."""

import numpy as np

from tps_chi2.detection.periods import period_range_days


def exhaustive_mes(series, settings, within_days=(0, np.inf), through=None):
    """The highest MES on a grid with steps of 4 (1 - rho) d / N in period and one sample in epoch.

    If a planet is given as `through`, only the ephemerides that touch its middle transit count.
    """
    low, high = period_range_days(series, settings)
    period, longest = (
        max(low, within_days[0]) / series.step_days,
        min(high, within_days[1]) / series.step_days,
    )
    length, best = len(series.numerator), 0.0
    terms = np.array([series.numerator, series.denominator, series.denominator > 0])
    terms = np.pad(terms, ((0, 0), (0, length)))
    while period <= longest:
        transits = int(np.ceil(length / period))
        starts = np.rint(period * np.arange(transits)).astype(int)
        rows = np.lib.stride_tricks.sliding_window_view(terms, int(np.ceil(period)), axis=1)[:, starts]
        n, d, seen = rows.sum(axis=1)
        enough = seen >= settings.min_transits
        if through:
            middle = starts[len(starts) // 2] + np.arange(len(n))
            enough &= (
                np.abs(through.offset_days(series.start_days + series.step_days * middle))
                < through.duration_days
            )
        best = max(best, np.max(n[enough] / np.sqrt(d[enough]), initial=0))
        period += 4 * (1 - settings.correlation) * series.duration_samples / transits
    return best
