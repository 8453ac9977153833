"""Each transit of a candidate on its own, whitened, with the three subtleties of the paper's section 3.

1. The noise `sigma` comes from the light curve with every transit gapped and filled.
2. Transit j is whitened with the others still filled. Whitening is linear, so that is the whitened
   background plus the whitened difference that transit j makes, and the second is a small local sum.
3. The whitened template is kept only on the transit's own cadences.
"""

from collections.abc import Sequence
from dataclasses import dataclass, fields

import numpy as np

from tps_chi2.conditioning.autoregression import fill_gaps
from tps_chi2.conditioning.segments import ConditionedSegment
from tps_chi2.core.compiled import kernel
from tps_chi2.core.ephemeris import Ephemeris
from tps_chi2.detection.single_events import MIN_COVERAGE, MatchedFilter
from tps_chi2.detection.templates import pulse, reach_cadences
from tps_chi2.whitening.noise import BLOCK_CADENCES
from tps_chi2.whitening.wavelets import FLAT_GAIN, MAX_BANDS, band_components, band_kernels

# Chosen: with more of a short orbit hidden, too few cadences in a row are left to show the noise.
MOST_HIDDEN_SHARE = 0.5
MAX_MARGIN_CADENCES = 4
# Below the fold's limit, so that a transit counted on its grid still counts at its exact time.
MIN_JUDGED_COVERAGE = 0.6 * MIN_COVERAGE


@dataclass(frozen=True, eq=False)
class Windows:
    """The cadences around each transit with data in one segment, a row for each transit.

    Attributes:
        numbers: Which transits these are, counted from the epoch.
        pulses: The template on those cadences, positive in transit.
        hidden: Every cadence near a transit, including transits too incomplete to count.
    """

    numbers: np.ndarray
    cadences: np.ndarray
    pulses: np.ndarray
    hidden: np.ndarray

    @property
    def blocks(self) -> np.ndarray:
        return self.cadences[:, self.cadences.shape[1] // 2] // BLOCK_CADENCES


@dataclass(frozen=True, eq=False)
class WhitenedTransits:
    """A row for each transit. Transits are positive, and de-emphasis weights are already applied.

    Attributes:
        flux, template: The paper's x̃_j and s̃_j by cadence, and 0 outside the transit.
        band_numerator, band_denominator: N_i and D_i by band, and 0 for bands that are not used.
    """

    flux: np.ndarray
    template: np.ndarray
    band_numerator: np.ndarray
    band_denominator: np.ndarray

    @classmethod
    def join(cls, parts: Sequence["WhitenedTransits"]) -> "WhitenedTransits":
        return cls(*(np.concatenate([getattr(part, field.name) for part in parts]) for field in fields(cls)))

    @property
    def numerator(self) -> np.ndarray:
        return np.sum(self.flux * self.template, axis=1)

    @property
    def denominator(self) -> np.ndarray:
        return np.sum(self.template**2, axis=1)


def transit_windows(
    segment: ConditionedSegment, ephemeris: Ephemeris, cadence_days: float, shape: str
) -> Windows:
    duration_cadences = ephemeris.duration_days / cadence_days
    reach = reach_cadences(duration_cadences)
    # The margin holds the wings of a transit longer than its template, but leaves data between transits.
    room = int(MOST_HIDDEN_SHARE / 2 * ephemeris.period_days / cadence_days) - reach
    reach += max(0, min(reach, MAX_MARGIN_CADENCES, room))

    start_days, stop_days = segment.data_span_days
    numbers = ephemeris.transit_numbers(
        start_days - ephemeris.duration_days, stop_days + ephemeris.duration_days
    )
    times = ephemeris.times_of(numbers)
    centres = segment.position(times)
    cadences = np.rint(centres).astype(int)[:, None] + np.arange(-reach, reach + 1)
    pulses = pulse(shape, duration_cadences, cadences - centres[:, None])
    cadences = cadences.clip(0, len(segment.flux) - 1)
    inside = (start_days - cadence_days <= times) & (times <= stop_days + cadence_days)
    counted = inside & (coverage(pulses, segment.weight[cadences]) >= MIN_JUDGED_COVERAGE)
    return Windows(numbers[counted], cadences[counted], pulses[counted], cadences.ravel())


def coverage(pulses: np.ndarray, weight: np.ndarray) -> np.ndarray:
    """The share of each pulse's energy that falls on trusted data."""
    return np.sum(weight * pulses**2, axis=1) / np.sum(pulses**2, axis=1)


def event_terms(matched: MatchedFilter, windows: Windows) -> np.ndarray:
    """The search's N and D as two rows, at the exact time of each transit rather than on a grid."""
    numerator = -np.sum(matched.doubly_whitened[windows.cadences] * windows.pulses, axis=1)
    by_lag = band_kernels(len(matched.doubly_whitened), windows.pulses.shape[1], matched.gain**2)
    energies = by_lag @ _overlaps(windows.pulses, windows.pulses).T
    full = np.sum(energies * matched.precision[:, windows.blocks], axis=0)
    return np.array([numerator, full * coverage(windows.pulses, matched.segment.weight[windows.cadences])])


def whiten_transits(
    segment: ConditionedSegment,
    windows: Windows,
    background: np.ndarray,
    sigma: np.ndarray,
    lowest_band: bool,
    gain: np.ndarray = FLAT_GAIN,
) -> WhitenedTransits:
    """`background` is the segment's flux with the transits filled; `sigma` and `gain` describe its noise."""
    weight = segment.weight[windows.cadences]
    own_part = segment.flux[windows.cadences] - background[windows.cadences]
    pulses = _filled_like_the_flux(segment, windows, weight == 0)
    scale = 1 / sigma[:, windows.blocks].astype(float)  # by band and transit

    def in_bands(gain: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The background by band, transit and cadence; and the filter that gives each band, by lag."""
        by_lag = band_kernels(len(background), weight.shape[1], gain)
        return band_components(background, gain, windows.cadences), by_lag

    around, by_lag = in_bands(gain)
    whitener, kept = scale.T @ by_lag, np.sqrt(weight) * (windows.pulses > 0)
    flux = -(np.einsum("bt,btc->tc", scale, around) + _filtered(own_part, whitener)) * kept
    template = _filtered(pulses, whitener) * kept

    if len(gain) > 1:  # N and D whiten twice
        around, by_lag = in_bands(gain**2)
    numerator = -np.einsum("btc,tc->bt", around, pulses) - by_lag @ _overlaps(own_part, pulses).T
    denominator = by_lag @ _overlaps(pulses, pulses).T
    used = len(sigma) if lowest_band else len(sigma) - 1
    band_terms = np.zeros((2, len(weight), MAX_BANDS))
    band_terms[:, :, :used] = (np.array([numerator, denominator]) * scale**2)[:, :used].swapaxes(1, 2)
    band_terms *= weight.mean(axis=1, keepdims=True, where=windows.pulses > 0)
    return WhitenedTransits(flux, template, *band_terms)


def _filled_like_the_flux(segment: ConditionedSegment, windows: Windows, is_gap: np.ndarray) -> np.ndarray:
    """A gap in a transit changes its shape when filled, so the template is put through the same."""
    train, gaps = np.zeros(len(segment.flux)), np.zeros(len(segment.flux), bool)
    train[windows.cadences], gaps[windows.cadences] = windows.pulses, is_gap
    return (fill_gaps(train, gaps, segment.model)[0] if is_gap.any() else train)[windows.cadences]


@kernel
def _filtered(rows: np.ndarray, by_lag: np.ndarray) -> np.ndarray:
    """Each row through its own symmetric filter."""
    filtered = np.zeros(rows.shape)
    for row in range(len(rows)):
        for n in range(rows.shape[1]):
            for k in range(rows.shape[1]):
                filtered[row, n] += by_lag[row, np.uint64(abs(n - k))] * rows[row, k]
    return filtered


@kernel
def _overlaps(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """Row by row, the sum of the products of those cadences that lie each lag apart, either way."""
    overlaps = np.zeros(first.shape)
    for row in range(len(first)):
        for n in range(first.shape[1]):
            for k in range(first.shape[1]):
                overlaps[row, np.uint64(abs(n - k))] += first[row, n] * second[row, k]
    return overlaps
