"""How rough a rough fold may be, judged from the star's own SES: which durations share one, and its bins."""

import math
from bisect import bisect_left
from collections.abc import Sequence

import numpy as np

from tps_chi2.core.compiled import kernel
from tps_chi2.detection.single_events import EventSeries, ses_of

# Fitted (to planets just above the threshold in quiet Kepler stars): least correlations.
SHARED_SCAN_MATCH = 0.85  # between a duration's SES and the one scanned for it
NEIGHBOUR_SCAN_MATCH = 0.72  # the same for the next duration, or very red stars would need a scan for each
FARTHEST_TRANSIT_MATCH = 0.65  # in a thorough scan, between it and any transit that it must find
BIN_MATCH = 0.45  # of the SES with itself a bin later
LEAST_BIN_SAMPLES = 2  # on a pulsator only the fastest changes count, and a whole cadence blurs them away
# Chosen: enough samples to measure those to 0.01, and a clip that keeps glitches out of them.
COMPARED_SAMPLES = 8_000
CORE_SES = 3.0


class Likeness:
    """A thin sample of each duration's SES, at the same times for all, and their correlations."""

    def __init__(self, series: Sequence[EventSeries]) -> None:
        self._series = series
        coarsest = max(series, key=lambda one: one.step_days)
        with_data = np.count_nonzero(coarsest.denominator)
        self.observed_days = coarsest.step_days * with_data
        spacing_days = coarsest.step_days * (1 + with_data // COMPARED_SAMPLES)
        self._strides = [round(spacing_days / one.step_days) for one in series]
        stride = round(spacing_days / coarsest.step_days)
        self._steps_in_span = -(-len(coarsest.numerator) // stride)
        self._steps = np.concatenate([np.arange(*bounds) for bounds in -(-coarsest.season_bounds // stride)])
        self.sampled = np.array([self._sample(index) for index in range(len(series))])
        self._cores = np.clip(self.sampled, -CORE_SES, CORE_SES)
        self._match = _correlations(self._cores)

    def groups(self, durations: range, thorough: bool) -> list[tuple[int, range]]:
        """The one to scan, and those it serves. Short durations cost most, so they are served first."""
        groups, shortest = [], durations.start
        while shortest < durations.stop:
            scanned = shortest
            while scanned + 1 < durations.stop and self._serves(scanned + 1, shortest, thorough):
                scanned += 1
            longest = scanned
            while longest + 1 < durations.stop and self._serves(scanned, longest + 1, thorough):
                longest += 1
            groups.append((scanned, range(shortest, longest + 1)))
            shortest = longest + 1
        return groups

    def bin_samples(self, index: int) -> int:
        """Half a duration in white noise; less in red noise, where only the edges of a transit stand out."""
        duration = self._series[index].duration_samples
        longest = max(1, round(duration / 2))
        lags = range(min(int(max(LEAST_BIN_SAMPLES, duration / 5)), longest), longest + 1)

        def is_too_long(lag: int) -> bool:
            later = self._sample(index, lag, CORE_SES)
            own = self._cores[index]
            return bool(own @ later < BIN_MATCH * math.sqrt((own @ own) * (later @ later)))

        return lags[bisect_left(lags, True, lo=1, key=is_too_long) - 1]

    def core_sigma(self, index: int) -> float:
        """Over the whole span, with the gaps counted as 0."""
        core = self._cores[index]
        return float(np.sqrt(core @ core / self._steps_in_span))

    def _serves(self, scanned: int, member: int, thorough: bool) -> bool:
        """A duration stands for the transits up to halfway to the next, which on a pulsator is a long way.

        A correlation is the cosine of an angle, and at worst those add.
        """
        match = self._match[member]
        if match[scanned] < (NEIGHBOUR_SCAN_MATCH if abs(member - scanned) == 1 else SHARED_SCAN_MATCH):
            return False
        outwards = 1 if member > scanned else -1
        is_last = not 0 <= member + outwards < len(match)  # then the step inwards stands in for the next
        beyond = member - outwards if is_last else member + outwards
        worst_match = math.cos(math.acos(match[scanned]) + math.acos(match[beyond]) / 2)
        return not thorough or worst_match >= FARTHEST_TRANSIT_MATCH

    def _sample(self, index: int, first: int = 0, limit: float = 1e30) -> np.ndarray:
        one = self._series[index]
        return _clipped_ses(one.numerator, one.denominator, first + self._strides[index] * self._steps, limit)


@kernel
def _clipped_ses(
    numerator: np.ndarray, denominator: np.ndarray, samples: np.ndarray, limit: float
) -> np.ndarray:
    ses = np.empty(len(samples), np.float32)
    for k in range(len(ses)):
        ses[k] = min(max(ses_of(numerator, denominator, samples[k]), -limit), limit)
    return ses


def _correlations(rows: np.ndarray) -> np.ndarray:
    """1 where a row is empty."""
    products = (rows @ rows.T).astype(float)
    scale = np.sqrt(np.outer(products.diagonal(), products.diagonal()))
    return np.divide(products, scale, out=np.ones_like(products), where=scale > 0).clip(-1, 1)
