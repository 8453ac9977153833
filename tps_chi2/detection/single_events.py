"""The single event statistic z(n) = N(n) / sqrt(D(n)), on an even grid of true time.

N is the doubly whitened flux correlated with the pulse. D is the pulse's energy in each band over that
band's variance, times the share of the pulse that falls on trusted data.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import chain, groupby, pairwise

import numpy as np

from tps_chi2.conditioning.segments import Conditioned, ConditionedSegment
from tps_chi2.config import Settings
from tps_chi2.core.compiled import inlined, kernel
from tps_chi2.core.ephemeris import Ephemeris
from tps_chi2.core.lightcurve import HOURS_PER_DAY, LightCurve
from tps_chi2.core.medians import median_of
from tps_chi2.core.memory import remembered
from tps_chi2.core.robust import GAUSSIAN_MAD
from tps_chi2.core.threads import thread_map
from tps_chi2.detection.matching import SAMPLES_PER_CADENCE, even_runs, match
from tps_chi2.detection.templates import pulse, reach_cadences
from tps_chi2.whitening.noise import BLOCK_CADENCES
from tps_chi2.whitening.wavelets import (
    apply_gain,
    band_energies,
    band_kernels,
    of_one_length,
    overlap_by_lag,
    reweight,
    transform,
)
from tps_chi2.whitening.whitener import Whitened

MIN_COVERAGE = 0.3  # Chosen: a transit with less of its pulse on trusted data counts as unobserved
THINNED_FROM_CADENCES = 15  # Chosen: one sample a cadence then costs under 1% of a transit's SES
# Chosen: with more data than this, 17 years at Kepler's cadence, a few per cent is given up for memory.
VERY_LONG_CADENCES, THINNED_IF_VERY_LONG = 300_000, 5


@dataclass(frozen=True, eq=False)
class EventSeries:
    """N and D for one duration at the times `start_days + k * step_days`. Both are 0 in gaps."""

    duration_hours: float
    start_days: float
    step_days: float
    numerator: np.ndarray
    denominator: np.ndarray
    cdpp_ppm: float

    @property
    def duration_samples(self) -> float:
        return self.duration_hours / HOURS_PER_DAY / self.step_days

    @property
    def span_days(self) -> float:
        return self.step_days * (len(self.numerator) - 1)

    @property
    def stop_days(self) -> float:
        return self.start_days + self.span_days

    def ses(self, where: slice | np.ndarray = slice(None)) -> np.ndarray:
        return self.numerator[where] / np.sqrt(np.maximum(self.denominator[where], 1e-30))

    def ephemeris(self, period_samples: float, epoch_sample: float) -> Ephemeris:
        epoch_days = self.start_days + epoch_sample * self.step_days
        return Ephemeris(period_samples * self.step_days, epoch_days, self.duration_hours)

    def transit_samples(self, ephemeris: Ephemeris) -> np.ndarray:
        """Index of each transit that has data."""
        times = ephemeris.transit_times(self.start_days, self.stop_days)
        samples = np.rint((times - self.start_days) / self.step_days).astype(np.intp)
        return samples[self.denominator[samples] > 0]

    def mes_and_scatter(self, samples: np.ndarray) -> tuple[float, float]:
        """The MES of these events, and a quick χ² of their depths that skips the subtleties of χ²(2)."""
        n, d = self.numerator[samples].astype(float), self.denominator[samples].astype(float)
        mes = n.sum() / np.sqrt(d.sum()) if len(samples) else 0.0
        return float(mes), float(np.sum(n**2 / d) - mes**2)


@inlined
def ses_of(numerator: np.ndarray, denominator: np.ndarray, sample: int) -> float:
    """`EventSeries.ses` for kernels, and 0 beyond the ends."""
    if not 0 <= sample < len(numerator):
        return 0.0
    return numerator[sample] / math.sqrt(max(np.float64(denominator[sample]), 1e-30))


@dataclass(frozen=True, eq=False)
class SingleEvents:
    """One series for each trial duration, shortest first. All start at the same time."""

    light_curve: LightCurve
    series: tuple[EventSeries, ...]


@dataclass(frozen=True, eq=False)
class MatchedFilter:
    """The parts of N and D in one segment that do not depend on the pulse."""

    segment: ConditionedSegment
    precision: np.ndarray  # 1 / sigma² by band and block
    gain: np.ndarray
    doubly_whitened: np.ndarray

    def full_denominator(self, template: np.ndarray) -> np.ndarray:
        """D in each block if there were no gaps."""
        return (
            band_energies(template, len(self.doubly_whitened), self.gain).astype(np.float32) @ self.precision
        )


def matched_filters(
    segments: Sequence[ConditionedSegment], sigmas: Sequence[np.ndarray], gain: np.ndarray, settings: Settings
) -> list[MatchedFilter]:
    """One for each segment. Those of one length go through the FFT together, which is quicker."""
    precisions = [1 / sigma**2 for sigma in sigmas]
    for precision in precisions:
        precision[-1] *= settings.ses.lowest_band
    groups = of_one_length([segment.flux for segment in segments])

    def doubly_whitened(group: list[int]) -> np.ndarray:
        fluxes = apply_gain(np.array([segments[k].flux for k in group], np.float32), gain)
        weighted = [reweight(transform(flux), precisions[k]) for flux, k in zip(fluxes, group, strict=True)]
        return apply_gain(np.array(weighted), gain)

    rows = dict(zip(chain(*groups), chain(*thread_map(doubly_whitened, groups)), strict=True))
    return [
        MatchedFilter(segment, precisions[k], gain, (rows[k] * segment.weight).astype(np.float32))
        for k, segment in enumerate(segments)
    ]


def single_events(whitened: Whitened, settings: Settings) -> SingleEvents:
    conditioned = whitened.conditioned
    grid = grid_of(conditioned)
    durations = sorted(set(settings.whiten.durations_hours))
    series = []
    for whitener, sharing in groupby(durations, lambda hours: whitened.whitener_for(hours, settings)):
        sigmas = [white.sigma for white in whitener.segments]
        filters = matched_filters(conditioned.segments, sigmas, whitener.gain, settings)
        series += grid.several(
            filters, list(sharing), settings.ses.template, settings.ses.thin_long_durations
        )
    return SingleEvents(conditioned.light_curve, tuple(series))


def series_for(whitened: Whitened, duration_hours: float, settings: Settings) -> EventSeries:
    """The SES at any one duration."""
    one_duration = replace(settings, whiten=replace(settings.whiten, durations_hours=(duration_hours,)))
    return single_events(whitened, one_duration).series[0]


@remembered
def grid_of(conditioned: Conditioned) -> "EventGrid":
    return EventGrid(conditioned.light_curve, conditioned.segments)


class EventGrid:
    """The even grid of true time, and where each of its samples falls among a segment's uneven cadences."""

    def __init__(self, light_curve: LightCurve, segments: Sequence[ConditionedSegment]) -> None:
        self.cadence_days = light_curve.cadence_days
        self.step_days = self.cadence_days / SAMPLES_PER_CADENCE
        self.start_days, stop_days = light_curve.span_days
        self.length = round((stop_days - self.start_days) / self.step_days) + 1
        runs = [np.empty((0, 6), np.intp)]
        self._edges = np.cumsum([0, *(len(segment.flux) for segment in segments)])
        for segment, edges in zip(segments, pairwise(self._edges), strict=True):
            first, last = (round((t - self.start_days) / self.step_days) for t in segment.data_span_days)
            runs.append(
                even_runs((segment.time_days - self.start_days) / self.step_days, first, last, *edges)
            )
        self._runs = np.concatenate(runs)

    def series(self, filters: Sequence[MatchedFilter], duration_hours: float, shape: str) -> EventSeries:
        return self.several(filters, [duration_hours], shape)[0]

    def several(
        self,
        filters: Sequence[MatchedFilter],
        durations_hours: Sequence[float],
        shape: str,
        thin: bool = False,
    ) -> list[EventSeries]:
        """`filters` has one for each segment. They are laid end to end, so a duration is one job."""
        flux, weight = np.zeros((2, self._edges[-1]), np.float32)
        for matched, (start, stop) in zip(filters, pairwise(self._edges), strict=True):
            flux[start:stop], weight[start:stop] = matched.doubly_whitened, matched.segment.weight
        trusted = np.flatnonzero(weight[::BLOCK_CADENCES] >= 0.5)

        templates = [self._templates(hours, shape) for hours in durations_hours]
        full = self._full_denominators(filters, templates)
        least_cadences = THINNED_IF_VERY_LONG if len(flux) > VERY_LONG_CADENCES else THINNED_FROM_CADENCES
        thinned_hours = least_cadences * self.cadence_days * HOURS_PER_DAY if thin else np.inf
        strides = [SAMPLES_PER_CADENCE if hours >= thinned_hours else 1 for hours in durations_hours]
        ends = np.cumsum([-(-self.length // stride) for stride in strides])
        sums = np.split(np.zeros((2, ends[-1]), np.float32), ends[:-1], axis=1)  # one allocation is quicker

        def series_number(k: int) -> EventSeries:
            numerator, denominator = sums[k]
            match(
                flux,
                weight,
                templates[k],
                MIN_COVERAGE,
                full[k],
                self._runs,
                strides[k],
                numerator,
                denominator,
            )
            step_days = strides[k] * self.step_days
            cdpp_ppm = _rms_cdpp_ppm(full[k, 1], trusted) if len(trusted) else np.nan
            return EventSeries(
                durations_hours[k], self.start_days, step_days, numerator, denominator, cdpp_ppm
            )

        return thread_map(series_number, range(len(durations_hours)))

    def _templates(self, duration_hours: float, shape: str) -> np.ndarray:
        """The pulse a third of a cadence early, on time, and late."""
        duration_cadences = duration_hours / HOURS_PER_DAY / self.cadence_days
        reach = reach_cadences(duration_cadences)
        shifts = (np.arange(SAMPLES_PER_CADENCE)[:, None] - 1) / SAMPLES_PER_CADENCE
        return pulse(shape, duration_cadences, np.arange(-reach, reach + 1) - shifts).astype(np.float32)

    def _full_denominators(
        self, filters: Sequence[MatchedFilter], templates: Sequence[np.ndarray]
    ) -> np.ndarray:
        """`MatchedFilter.full_denominator` of them all at once: by duration, shift and block."""
        overlaps = np.zeros((SAMPLES_PER_CADENCE * len(templates), max(each.shape[1] for each in templates)))
        for overlap, template in zip(overlaps, chain(*templates), strict=True):
            overlap[: len(template)] = overlap_by_lag(template)
        full = np.empty((len(overlaps), self._edges[-1] // BLOCK_CADENCES), np.float32)
        for matched, (start, stop) in zip(filters, pairwise(self._edges // BLOCK_CADENCES), strict=True):
            by_lag = band_kernels(len(matched.doubly_whitened), overlaps.shape[1], matched.gain**2)
            full[:, start:stop] = (overlaps @ by_lag.T).astype(np.float32) @ matched.precision
        return full.reshape(len(templates), SAMPLES_PER_CADENCE, full.shape[1])


@kernel
def _rms_cdpp_ppm(denominators: np.ndarray, blocks: np.ndarray) -> float:
    """NASA's robust summary of CDPP(t) = 1e6 / sqrt(D(t)) over these blocks."""
    cdpp = np.empty(len(blocks))
    for k in range(len(cdpp)):
        cdpp[k] = 1e6 / math.sqrt(denominators[blocks[k]])
    typical = median_of(cdpp, len(cdpp))
    for k in range(len(cdpp)):
        cdpp[k] = abs(cdpp[k] - typical)
    return math.hypot(typical, median_of(cdpp, len(cdpp)) / GAUSSIAN_MAD)
