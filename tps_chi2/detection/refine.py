"""The exact MES = ΣN / sqrt(ΣD), maximised on a small grid around each rough ephemeris."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from tps_chi2.config.science import FoldSettings
from tps_chi2.core.compiled import inlined, kernel
from tps_chi2.core.ephemeris import Ephemeris
from tps_chi2.core.robust import highest_first
from tps_chi2.core.vectors import first_above, lanes, load_padded, zeros
from tps_chi2.detection.coarse import Triggers
from tps_chi2.detection.periods import period_range_days
from tps_chi2.detection.ranking import PEAK, by_mes, distinct, in_turn
from tps_chi2.detection.single_events import EventSeries

# Fitted (to planets just above the threshold in quiet Kepler stars):
FIRST_LOOK_RECOVERY = 0.88  # of the final MES, at worst
NEIGHBOUR_DURATION_RATIO = 1.55
POLISHED_PEAKS = 200  # so that a planet is among them on a star with many peaks of its own
LONGEST_SAMPLES = 1e12  # Derived: beyond any period, since a kernel may not compare with infinity
FRACTION_BITS = 32  # Chosen: transits are stepped through in fixed point, which is quicker than rounding each
LEAST_PEAKS = 10  # Chosen: enough that the highest of all is among them


@dataclass(frozen=True)
class Grid:
    """Trials around an ephemeris, in samples. Drift is how far the last transit moves against the first."""

    drift_reach: float
    drift_step: float
    epoch_reach: float
    epoch_steps_per_sample: int = 1


Trial = tuple[int, np.ndarray, list[Grid]]  # a series, the peaks to try on it, and the grids to climb in turn


def first_look(
    series: Sequence[EventSeries], triggers: Sequence[Triggers], settings: FoldSettings
) -> np.ndarray:
    """The peaks that may reach the threshold, and the best few in any case."""
    peaks = np.concatenate([_around_triggers(series, group, settings) for group in triggers])
    mes = peaks["mes"]
    promising = int(np.sum(mes >= FIRST_LOOK_RECOVERY * settings.mes_threshold))
    return peaks.take(highest_first(mes, min(max(promising, LEAST_PEAKS), int(np.sum(mes > 0)))))


def look_again(series: Sequence[EventSeries], peaks: np.ndarray, settings: FoldSettings) -> np.ndarray:
    """The same peaks, on series from which some events have been taken out."""
    forgotten = peaks.copy()
    forgotten["mes"] = 0
    trials = [
        (index, np.flatnonzero(peaks["series"] == index), [Grid(0, 1, one.duration_samples / 4)])
        for index, one in enumerate(series)
    ]
    peaks = _best_duration(series, forgotten, trials, settings)
    return peaks[peaks["mes"] >= FIRST_LOOK_RECOVERY * settings.mes_threshold]


def refine(series: Sequence[EventSeries], peaks: np.ndarray, most: int, settings: FoldSettings) -> np.ndarray:
    """At most so many distinct peaks, each moved to its summit, highest first."""
    peaks = distinct(series, in_turn(series, peaks, most), most)
    peaks = distinct(series, by_mes(_at_nearby_durations(series, peaks, NEIGHBOUR_DURATION_RATIO, settings)))
    peaks = in_turn(series, peaks, POLISHED_PEAKS)
    best = _at_nearby_durations(series, peaks[:POLISHED_PEAKS], NEIGHBOUR_DURATION_RATIO**2, settings)
    peaks[:POLISHED_PEAKS] = _at_nearby_durations(series, best, 1, settings, [fine_grid])
    peaks = by_mes(peaks)
    # Another duration may lose on the final grid and win between its points.
    peaks[:LEAST_PEAKS] = polished(series, peaks[:LEAST_PEAKS], NEIGHBOUR_DURATION_RATIO, settings)
    return distinct(series, by_mes(peaks))


def polished(
    series: Sequence[EventSeries], peaks: np.ndarray, ratio: float, settings: FoldSettings
) -> np.ndarray:
    """Each peak's very summit, among the durations within `ratio` of its own."""
    return _at_nearby_durations(series, peaks, ratio, settings, [final_grid, fine_grid])


def final_grid(series: EventSeries, settings: FoldSettings) -> Grid:
    """Half the paper's period step of 4 (1 - rho) d / N, and at most (1 - rho) d in epoch."""
    duration, mismatch = series.duration_samples, 1 - settings.correlation
    drift_step = 2 * mismatch * duration
    return Grid(0.6 * duration, drift_step, 0.35 * duration, 1 if mismatch * duration >= 1 else 2)


def fine_grid(series: EventSeries, settings: FoldSettings) -> Grid:
    """Between the points of the final grid, which would otherwise blur a strong signal."""
    step = final_grid(series, settings).drift_step
    return Grid(step, step / 6, step / 2, 3)


def climb(
    series: EventSeries, peaks: np.ndarray, grid: Grid, limits_days: tuple[float, float], min_transits: int
) -> np.ndarray:
    """Move each peak to the highest MES on its grid."""
    climbed = peaks.take(np.arange(len(peaks)))  # quicker than a copy, which goes field by field
    shortest, longest = (min(limit / series.step_days, LONGEST_SAMPLES) for limit in limits_days)
    _climb(
        np.ascontiguousarray(series.numerator, np.float32),
        np.ascontiguousarray(series.denominator, np.float32),
        series.season_bounds,
        climbed,
        (round(grid.drift_reach / grid.drift_step), float(grid.drift_step)),
        (math.ceil(grid.epoch_reach), grid.epoch_steps_per_sample),
        (shortest, longest),
        min_transits,
    )
    return climbed


def climb_about(
    series: EventSeries,
    ephemeris: Ephemeris,
    known_days: float,
    limits_days: tuple[float, float],
    min_transits: int,
) -> Ephemeris:
    """The best period for transits that are known to within a duration over so many days round the epoch."""
    duration = series.duration_samples
    grid = Grid(duration * series.span_days / known_days, duration / 4, duration / 4)
    period, epoch = (
        ephemeris.period_days / series.step_days,
        (ephemeris.epoch_days - series.start_days) / series.step_days,
    )
    ((_, period, epoch, _),) = climb(
        series, np.array([(0, period, epoch, 0)], PEAK), grid, limits_days, min_transits
    ).tolist()
    return series.ephemeris(period, epoch)


def _around_triggers(series: Sequence[EventSeries], triggers: Triggers, settings: FoldSettings) -> np.ndarray:
    """Place each trigger at the duration that was scanned, then try the shortest and longest there."""
    peaks = np.zeros(len(triggers.period), PEAK)
    peaks["period"], peaks["epoch"], peaks["series"] = triggers.period, triggers.epoch, triggers.scanned
    peaks = peaks.take(np.argsort(peaks["period"], kind="stable"))  # neighbours then read the same memory
    scanned, size = series[triggers.scanned], triggers.bin_samples
    grid = Grid(1.5 * size, 0.75 * size, 1.25 * size)
    peaks = climb(scanned, peaks, grid, (0, np.inf), settings.min_transits)
    shortest, longest = (limit / scanned.step_days for limit in period_range_days(scanned, settings))
    peaks["mes"][(peaks["period"] < shortest) | (peaks["period"] > longest)] = 0

    others = sorted({triggers.members[0], triggers.members[-1]} - {triggers.scanned})
    everyone, reach_days = np.arange(len(peaks)), 0.5 * size * scanned.step_days
    trials = [(index, everyone, [Grid(0, 1, reach_days / series[index].step_days)]) for index in others]
    return _best_duration(series, peaks, trials, settings)


def _at_nearby_durations(
    series: Sequence[EventSeries],
    peaks: np.ndarray,
    ratio: float,
    settings: FoldSettings,
    grids: Sequence[Callable[[EventSeries, FoldSettings], Grid]] = (final_grid,),
) -> np.ndarray:
    """Try each peak at all durations within `ratio` of its own, on each grid in turn."""
    log_hours = np.log([one.duration_hours for one in series])
    trials = [
        (
            index,
            np.flatnonzero(np.abs(log_hours[peaks["series"]] - log_hours[index]) <= np.log(ratio)),
            [grid(one, settings) for grid in grids],
        )
        for index, one in enumerate(series)
    ]
    return _best_duration(series, peaks, trials, settings)


def _best_duration(
    series: Sequence[EventSeries],
    peaks: np.ndarray,
    trials: list[Trial],
    settings: FoldSettings,
) -> np.ndarray:
    """The best outcome for each peak of the trials."""

    def attempt(trial: Trial) -> np.ndarray:
        index, chosen, grids = trial
        moved = peaks.take(chosen)
        stretch = steps_days[moved["series"]] / steps_days[index]
        moved["period"], moved["epoch"], moved["series"] = (
            stretch * moved["period"],
            stretch * moved["epoch"],
            index,
        )
        limits = period_range_days(series[index], settings)
        for grid in grids:
            moved = climb(series[index], moved, grid, limits, settings.min_transits)
        return moved

    steps_days = np.array([one.step_days for one in series])
    trials = [trial for trial in trials if len(trial[1])]
    best = peaks.copy()
    for (_, chosen, _), climbed in zip(trials, map(attempt, trials), strict=True):
        better = climbed["mes"] > best["mes"][chosen]
        best.put(chosen[better], climbed.compress(better))
    return best


@kernel
def _climb(
    numerator: np.ndarray,
    denominator: np.ndarray,
    seasons: np.ndarray,
    peaks: np.ndarray,
    drifts: tuple[int, float],
    epochs: tuple[int, int],
    period_limits: tuple[float, float],
    min_transits: int,
) -> None:
    """In place. Whole-sample epochs are adjacent in memory, and are summed together."""
    (drift_steps, drift_step), (reach, nudges) = drifts, epochs
    for peak in peaks:
        first_period, first_epoch, highest = peak["period"], peak["epoch"], np.float32(0)
        for trial in range(1, 2 * drift_steps + 2):  # outwards, so that a tie moves the period least
            drift = drift_step * (trial // 2 if trial % 2 else -(trial // 2))
            period = first_period * (1 + drift / len(numerator))
            if not period_limits[0] <= period <= period_limits[1]:
                continue
            for nudge in range(nudges):
                for shift in range(-reach, reach + 1, lanes(numerator)):
                    epoch = first_epoch + nudge / nudges + shift
                    mes_squared = _mes_squared(numerator, denominator, seasons, period, epoch, min_transits)
                    lane = first_above(mes_squared, highest)
                    while lane < lanes(numerator) and shift + lane <= reach:
                        highest, peak["period"], peak["epoch"] = mes_squared[lane], period, epoch + lane
                        lane = first_above(mes_squared, highest)
        peak["mes"] = math.sqrt(highest)


@inlined
def _mes_squared(
    numerator: np.ndarray,
    denominator: np.ndarray,
    seasons: np.ndarray,
    period: float,
    epoch: float,
    min_transits: int,
) -> np.ndarray:
    """At this epoch and the next few samples. Zero for a brightening or too few transits."""
    n_sum = d_sum = seen = zeros(numerator)
    frequency, after = 1 / period, -int((epoch + lanes(numerator)) / period)
    stride = int(min(period, len(numerator) + lanes(numerator)) * 2.0**FRACTION_BITS + 0.5)
    for season in range(len(seasons)):
        first = max(after, math.ceil((seasons[season, 0] - lanes(numerator) - epoch) * frequency))
        after = max(first, math.ceil((seasons[season, 1] - 0.5 - epoch) * frequency))
        place = int((epoch + first * period + 0.5) * 2.0**FRACTION_BITS)
        for _ in range(after - first):
            sample, place = place >> FRACTION_BITS, place + stride
            d = load_padded(denominator, sample)
            n_sum, d_sum, seen = n_sum + load_padded(numerator, sample), d_sum + d, seen + (d > 0)
    counted = (n_sum > 0) * (seen > min_transits - 1)
    return counted * n_sum * (n_sum / (d_sum + 1e-30))
