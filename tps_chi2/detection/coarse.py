"""A quick, rough fold of every period, which says where the exact one should look.

Three things make it quick. Durations whose SES are nearly the same share one scan. Samples are binned as
far as the SES allows. And N and D are folded as one integer series, N - λD: with λ = Z / (2 sqrt(ΣD)) for
a typical ΣD, its sum is the tangent to the curve MES = Z, and stays within 6% of it while ΣD halves
or doubles. Each band of periods has its own λ, its own choice of scans and its own quota of triggers.
Short periods are an exception: one scan, with the λ of its lowest octave, gives several bands.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from tps_chi2.config.science import PAPER_THRESHOLD, FoldSettings
from tps_chi2.core.compiled import kernel
from tps_chi2.core.robust import highest_first
from tps_chi2.detection.bands import Octaves, plan_scans
from tps_chi2.detection.fast_fold import scan, trial_periods
from tps_chi2.detection.periods import can_show_transits, searched_days
from tps_chi2.detection.sharing import CORE_SES, Likeness
from tps_chi2.detection.single_events import EventSeries

# Fitted (to planets just above the threshold in quiet Kepler stars):
TYPICAL_RECOVERY = 0.8  # of the true MES, by a rough fold
WORST_RECOVERY = 0.62
POOR_RECOVERY = 0.72
TRIGGERS_PER_BASE_PERIOD = 0.4  # a band's quota, which so follows its number of ephemerides
LEAST_TRIGGERS = 5
CROWDED_TRIGGERS = 24  # more for a band where the star has high peaks of its own
# Chosen:
SOFT_LIMIT_SES = 4.0
REUSED_SCAN_CHANGE = 0.05  # most by which the SES may differ from the one scanned, as a share of its power
# Chosen: the narrower the integers the quicker the fold. Each spans so many sigma of a folded sum.
RANGE_SIGMA: dict[np.dtype, int] = {np.dtype("int8"): 8, np.dtype("int16"): 128, np.dtype("int32"): 100_000}
LEAST_COUNTS_PER_SIGMA = 2  # Derived: rounding an event then costs 1% of the MES.


@dataclass(frozen=True, eq=False)
class Triggers:
    """Rough ephemerides, highest first, in samples of the scanned series and good to about a bin."""

    scanned: int
    members: range
    bin_samples: int
    mes: np.ndarray
    period: np.ndarray
    epoch: np.ndarray
    trial_periods: int

    def above(self, least_mes: float, most: int) -> "Triggers":
        kept = slice(min(most, np.count_nonzero(self.mes > least_mes)))
        return replace(self, mes=self.mes[kept], period=self.period[kept], epoch=self.epoch[kept])


@dataclass(frozen=True, eq=False)
class _Binned:
    bin_samples: int
    bin_days: float
    numerator: np.ndarray
    denominator: np.ndarray
    seasons: np.ndarray
    bins_with_data: int
    event_sigma: float  # of N, in a typical bin with data


class Scanner:
    """Scans one star, pass after pass. Masking a weak signal hardly changes the SES, so needs no new scan."""

    def __init__(self, settings: FoldSettings) -> None:
        self._settings = settings
        self._scans: dict[Octaves, tuple[np.ndarray, list[Triggers]]] = {}

    def find_triggers(self, series: Sequence[EventSeries]) -> list[Triggers]:
        return next(self.in_stages(series, [math.inf]))

    def in_stages(
        self, series: Sequence[EventSeries], longest_days: Sequence[float]
    ) -> Iterator[list[Triggers]]:
        """The triggers up to about each of these periods in turn. No band is scanned twice."""
        if searched_days(series, self._settings) is None:
            yield from ([] for _ in longest_days)
            return
        likeness = Likeness(series)
        scans = plan_scans(series, likeness, self._settings)
        binned = cache(lambda index: _binned(series[index], index, likeness))
        for limit_days in longest_days:
            alike = defaultdict(list)
            for octaves in (each for each in scans if each[-1].periods_days[0] < limit_days):
                scanned = octaves[0].scanned
                if not self._is_current(octaves, ses := likeness.sampled[scanned]):
                    self._scans[octaves] = ses, _scan_bands(octaves, binned(scanned), self._settings)
                for triggers in self._scans[octaves][1]:
                    alike[scanned, triggers.members, triggers.bin_samples].append(triggers)
            yield [_joined(parts) for parts in alike.values()]

    def _is_current(self, octaves: Octaves, ses: np.ndarray) -> bool:
        """The power is clipped and the change is not, so that a large event counts only if it has gone."""
        if octaves not in self._scans or len(ses) != len(self._scans[octaves][0]):
            return False
        change, core = ses - self._scans[octaves][0], np.clip(ses, -CORE_SES, CORE_SES)
        return bool(change @ change <= REUSED_SCAN_CHANGE * (core @ core))


def find_triggers(series: Sequence[EventSeries], settings: FoldSettings) -> list[Triggers]:
    return Scanner(settings).find_triggers(series)


def load_every_width() -> None:
    """Compile or load the kernels for each type of integer; a small star needs only the narrowest."""
    ones = np.ones(8, np.float32)
    for integer in RANGE_SIGMA:
        scan(_rounded_tangent(ones, ones, 0.0, 1.0, integer), np.arange(2, 3), [1])


def _joined(parts: Sequence[Triggers]) -> Triggers:
    peaks = np.hstack([(part.mes, part.period, part.epoch) for part in parts])
    mes, period, epoch = peaks[:, np.argsort(-peaks[0], kind="stable")]
    trials = sum(part.trial_periods for part in parts)
    return replace(parts[0], mes=mes, period=period, epoch=epoch, trial_periods=trials)


def _binned(series: EventSeries, index: int, likeness: Likeness) -> _Binned:
    bin_samples = likeness.bin_samples(index)
    numerator, denominator = _average(
        series.numerator, series.denominator, bin_samples, likeness.core_sigma(index)
    )
    count = int(np.count_nonzero(denominator))
    seasons = (series.season_bounds + np.array([0, bin_samples - 1])) // bin_samples
    event_sigma = math.sqrt(denominator.sum() / max(count, 1))
    return _Binned(
        bin_samples, bin_samples * series.step_days, numerator, denominator, seasons, count, event_sigma
    )


@kernel
def _average(
    numerator: np.ndarray, denominator: np.ndarray, bin_samples: int, core_sigma: float
) -> tuple[np.ndarray, np.ndarray]:
    """N and D over bins, with large events squeezed so that no glitch can hide a planet."""
    bins = len(numerator) // bin_samples
    n_mean, d_mean = np.empty(bins, np.float32), np.empty(bins, np.float32)
    core_power = 1e-30
    for k in range(bins):
        n, d = 0.0, 0.0
        for sample in range(k * bin_samples, (k + 1) * bin_samples):
            n, d = n + numerator[np.uint64(sample)], d + denominator[np.uint64(sample)]
        n_mean[k], d_mean[k] = n / bin_samples, d / bin_samples
        core_power += min(n * n / max(d * bin_samples, 1e-30), CORE_SES**2)
    restoring = core_sigma * math.sqrt(bins / core_power)  # averaging cut the noise
    for k in range(bins):
        sigma = math.sqrt(d_mean[k])
        n, limit = restoring * n_mean[k], SOFT_LIMIT_SES * sigma
        n_mean[k] = limit + sigma * math.log1p((n - limit) / sigma) / 2 if n > limit else max(n, -limit)
    return n_mean, d_mean


def _scan_bands(octaves: Octaves, binned: _Binned, settings: FoldSettings) -> list[Triggers]:
    bounds = [[max(2, int(days / binned.bin_days)) for days in band.periods_days] for band in octaves]
    periods = [np.arange(shortest, longest + 1) for shortest, longest in bounds]
    # A period with too few transits may have enough at its half.
    if len(binned.seasons) > 1 and len(octaves) == 1:
        length = len(binned.numerator)
        periods[0] = periods[0][can_show_transits(binned.seasons, length, periods[0], settings.min_transits)]
    triggers, size = [], binned.bin_samples
    if not (binned.event_sigma and len(periods[0])):
        nothing = np.empty(0)
        return [Triggers(band.scanned, band.members, size, nothing, nothing, nothing, 0) for band in octaves]
    for band, own, peaks in zip(octaves, periods, _rough_peaks(binned, periods, settings), strict=True):
        mes, period, epoch = _within_quota(peaks[peaks[:, 1] >= own[0]], own, settings).T
        trials = trial_periods(len(binned.numerator), own)
        triggers.append(
            Triggers(band.scanned, band.members, size, mes, period * size, (epoch + 0.5) * size - 0.5, trials)
        )
    return triggers


def _rough_peaks(binned: _Binned, periods: Sequence[np.ndarray], settings: FoldSettings) -> list[np.ndarray]:
    """For each octave's base periods, rows of (rough MES, period, epoch) in bins."""
    transits = np.array([binned.bins_with_data / math.sqrt(own[0] * own[-1]) for own in periods])
    sum_sigma = binned.event_sigma * np.sqrt(np.maximum(transits, settings.min_transits))
    target_mes = min(settings.mes_threshold, PAPER_THRESHOLD)
    half_target = TYPICAL_RECOVERY * target_mes / 2
    tilt = half_target / sum_sigma[-1]

    # A small search also keeps its best noise peaks, so that every star has a top MES.
    usual_top = np.sqrt(2 * np.log([len(binned.numerator) * len(own) for own in periods])) - 1.5
    least_mes = np.minimum(np.maximum(usual_top, half_target + 0.3), WORST_RECOVERY * target_mes)

    for integer, range_sigma in RANGE_SIGMA.items():
        largest = np.iinfo(integer).max
        scale = largest / (range_sigma * sum_sigma[-1])
        if scale * binned.event_sigma >= LEAST_COUNTS_PER_SIGMA or integer == np.int32:
            counts = _rounded_tangent(binned.numerator, binned.denominator, tilt, scale, integer)
            least_sums = (least_mes - tilt * sum_sigma) * sum_sigma * scale
            octaves = scan(counts, periods[0], least_sums, binned.seasons)
            if all(
                peaks[:, 0].max(initial=0) < 0.9 * largest for peaks in octaves
            ):  # else one has lost its top
                break
    for peaks, sigma in zip(octaves, sum_sigma, strict=True):
        peaks[:, 0] = peaks[:, 0] / (sigma * scale) + tilt * sigma
    return octaves


@kernel
def _rounded_tangent(
    numerator: np.ndarray, denominator: np.ndarray, tilt: float, scale: float, integer: np.dtype
) -> np.ndarray:
    counts, largest = np.empty(len(numerator), integer), np.iinfo(integer).max
    for k in range(len(counts)):
        counts[k] = np.rint(min(max(scale * (numerator[k] - tilt * denominator[k]), -largest), largest))
    return counts


def _within_quota(peaks: np.ndarray, periods: np.ndarray, settings: FoldSettings) -> np.ndarray:
    """The highest peaks. Noise may fill a small quota; those that stand above it get a larger one."""
    quota, mes = LEAST_TRIGGERS + int(TRIGGERS_PER_BASE_PERIOD * len(periods)), peaks[:, 0]
    high = int(np.count_nonzero(mes > POOR_RECOVERY * min(settings.mes_threshold, PAPER_THRESHOLD)))
    peaks = peaks[highest_first(mes, max(high, quota))]
    if high <= quota:
        return peaks
    # A strong signal has many high peaks near its own period, so every slice of the band keeps its best too.
    places, width = CROWDED_TRIGGERS + quota, periods[-1] + 1 - periods[0]
    slices = np.floor((peaks[:, 1] - periods[0]) * places / width).astype(np.intp)
    ranks, best = np.arange(high), np.full(slices.max() + 1, high)
    np.minimum.at(best, slices, ranks)
    return peaks[(ranks < places) | (ranks == best[slices])]
