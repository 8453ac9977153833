"""The paper's fold, one trial period at a time: the slow twin of the fast fold."""

import numpy as np

from tps_chi2.detection.fold import Candidate
from tps_chi2.detection.periods import period_range_days


def exhaustive_fold(series, settings, within_days=(0, np.inf)):
    """The best candidate on a grid with steps of 4 (1 - rho) d / N in period and one sample in epoch."""
    low, high = period_range_days(series, settings)
    period, longest = (
        max(low, within_days[0]) / series.step_days,
        min(high, within_days[1]) / series.step_days,
    )
    length, best = len(series.numerator), Candidate(None, 0.0)
    terms = np.array([series.numerator, series.denominator, series.denominator > 0])
    terms = np.pad(terms, ((0, 0), (0, length)))
    while period <= longest:
        transits = int(np.ceil(length / period))
        starts = np.rint(period * np.arange(transits)).astype(int)
        rows = np.lib.stride_tricks.sliding_window_view(terms, int(np.ceil(period)), axis=1)[:, starts]
        n, d, seen = rows.sum(axis=1)
        mes = np.where(seen >= settings.min_transits, n / np.sqrt(d + 1e-30), 0)
        if mes.max() > best.mes:
            best = Candidate(series.ephemeris(period, mes.argmax()), mes.max())
        period += 4 * (1 - settings.correlation) * series.duration_samples / transits
    return best
