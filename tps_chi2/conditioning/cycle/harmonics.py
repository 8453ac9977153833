"""A periodic curve as a sum of harmonics, whose amplitudes and phases may drift."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy import linalg, ndimage

from tps_chi2.conditioning.cycle import waves
from tps_chi2.conditioning.cycle.lines import Spectrum
from tps_chi2.core.robust import NOISE_FLOOR, robust_sigma

# Chosen: an RR Lyrae star's harmonics sink into Kepler's noise by about the fortieth.
MOST_HARMONICS = 48
POINTS_PER_HARMONIC = 24
HARMONIC_CHI2 = 12.0  # Derived: noise exceeds this, with two degrees of freedom, once in 400 times
# Chosen: the curve can absorb at most one part in this many of a transit.
CYCLES_PER_KNOT = 8
DRIFT_POWER = 4.0  # Chosen: a harmonic drifts if the spectrum beside it is this far above the continuum
OUTLIER_SIGMA = 3.0
RIDGE = 1e-6


@dataclass(frozen=True, eq=False)
class Samples:
    """Log flux on an even grid of cadences, with NaN where it is not to be fitted."""

    time_days: np.ndarray
    log_flux: np.ndarray
    cadence_days: float

    @property
    def count(self) -> int:
        return int(np.isfinite(self.log_flux).sum())


@dataclass(frozen=True, eq=False)
class Profile:
    """The mean cycle: the real part of Σ amplitude_k exp(2πi k f (t - t0)), for k from 1.

    Attributes:
        variance: Of the real or imaginary part of each amplitude, from the noise at its frequency.
        residual: What the curve and a slow trend leave of the samples.
        spectrum: Of the residual.
    """

    frequency_per_day: float
    origin_days: float
    amplitude: np.ndarray
    variance: np.ndarray
    residual: np.ndarray
    spectrum: Spectrum

    @property
    def is_significant(self) -> np.ndarray:
        return np.abs(self.amplitude) ** 2 > HARMONIC_CHI2 * self.variance

    @property
    def strongest_chi2(self) -> float:
        return float(np.max(np.abs(self.amplitude) ** 2 / self.variance))

    @property
    def curve(self) -> np.ndarray:
        """The relative flux at even steps through one cycle."""
        return np.exp(self.at(np.arange(8 * MOST_HARMONICS) / (8 * MOST_HARMONICS)))

    @property
    def dim_share(self) -> float:
        """How much of the cycle is spent below half height: 0.5 for a sinusoid, under 0.2 for an Algol."""
        curve = self.curve
        return float(np.mean(curve < curve.max() - np.ptp(curve) / 2))

    def phase(self, time_days: np.ndarray) -> np.ndarray:
        return self.frequency_per_day * (time_days - self.origin_days)

    def at(self, phase: np.ndarray) -> np.ndarray:
        """From the significant harmonics alone."""
        return waves.sum_at(waves.turns(phase), self.amplitude * self.is_significant)


def fit_profile(samples: Samples, frequency_per_day: float, most_harmonics: int = MOST_HARMONICS) -> Profile:
    """Robust least squares, which also improves the frequency."""
    known = np.flatnonzero(np.isfinite(samples.log_flux))
    origin_days = float(samples.time_days[known].mean())
    days, flux = samples.time_days[known] - origin_days, samples.log_flux[known]
    # The exposure blurs harmonics beyond about one and a half to a cadence.
    resolved = int(1.5 / (frequency_per_day * samples.cadence_days))
    most = max(1, min(most_harmonics, resolved, len(days) // POINTS_PER_HARMONIC))
    trend, weight, residual = np.full(len(days), flux.mean()), np.ones(len(days)), samples.log_flux.copy()
    for count, is_last in ((min(most, 6), False), (min(most, 16), False), (most, False), (most, True)):
        turns = waves.turns(frequency_per_day * days)
        amplitude = waves.fit(turns, flux - trend, weight, count, RIDGE * len(days))
        left = flux - waves.sum_at(turns, amplitude)
        if not is_last:
            slope = days * waves.sum_at(turns, 2j * np.pi * np.arange(1, count + 1) * amplitude)
            step = (weight * slope) @ (left - trend) / ((weight * slope) @ slope + 1e-30)
            frequency_per_day += step
            left -= step * slope
        trend = _slow_part(left, weight, known, len(residual), 1 / (frequency_per_day * samples.cadence_days))
        weight = _robust_weights(left - trend)
    residual[known] = left - trend
    spectrum = Spectrum.of([residual], samples.cadence_days)
    continuum = spectrum.continuum[spectrum.index(frequency_per_day * np.arange(1, most + 1))]
    return Profile(frequency_per_day, origin_days, amplitude, 2 * continuum / len(days), residual, spectrum)


def fit_drift(samples: Samples, profile: Profile) -> np.ndarray:
    """How the curve departs from its mean at every time: the harmonics that drift, joined linearly."""
    orders = _drifting_orders(samples, profile)
    phase = profile.phase(samples.time_days)
    spans = int(np.ptp(phase) / CYCLES_PER_KNOT)
    if not len(orders) or not spans:
        return np.zeros(len(phase))
    position = (phase - phase[0]) / np.ptp(phase) * spans * (1 - 1e-12)
    edges, size = np.searchsorted(position, np.arange(spans + 1)), 2 * len(orders)
    pieces = [slice(start, stop) for start, stop in pairwise(edges)]
    knots = np.array([1 - position % 1, position % 1])
    design = (knots[:, None] * waves.table(waves.turns(phase), orders)).reshape(2 * size, -1)
    lower, upper = np.tril_indices(2 * size)
    # Flat indices of bands[lower - upper, upper] and of a block's [lower, upper], which are far quicker.
    in_bands, in_block = (lower - upper) * (spans + 1) * size + upper, lower * 2 * size + upper
    known, flux = np.isfinite(profile.residual), np.nan_to_num(profile.residual)
    weight, drift = known * 1.0, np.zeros(len(flux))
    for _ in range(3):
        weight[known] = _robust_weights((flux - drift)[known])
        bands, pull = np.zeros((2 * size, (spans + 1) * size)), np.zeros((spans + 1) * size)
        bands[0] = 1  # a unit ridge keeps knots in gaps at the mean curve
        for span, rows in enumerate(pieces):
            weighted = design[:, rows] * weight[rows]
            bands.ravel()[in_bands + span * size] += (weighted @ design[:, rows].T).take(in_block)
            pull[span * size : (span + 2) * size] += weighted @ flux[rows]
        solution = linalg.solveh_banded(bands, pull, lower=True)
        for span, rows in enumerate(pieces):
            drift[rows] = solution[span * size : (span + 2) * size] @ design[:, rows]
    return drift


def _drifting_orders(samples: Samples, profile: Profile) -> np.ndarray:
    spectrum, orders = profile.spectrum, 1 + np.flatnonzero(profile.is_significant)
    beside = np.linspace(-0.5, 0.5, 41) / CYCLES_PER_KNOT
    index = spectrum.index(profile.frequency_per_day * (orders[:, None] + beside))
    between = spectrum.index(profile.frequency_per_day * (orders[:, None] + 8 * beside))
    drifts = spectrum.power[index].mean(axis=1) > DRIFT_POWER * np.median(spectrum.power[between], axis=1)
    # More terms than the cadences in a cycle would only repeat one another.
    return orders[drifts][: max(1, int(0.5 / (profile.frequency_per_day * samples.cadence_days)))]


def _slow_part(
    residual: np.ndarray, weight: np.ndarray, known: np.ndarray, cadences: int, cycle_cadences: float
) -> np.ndarray:
    """A running mean over whole cycles, taken twice. `known` is the cadence of each residual."""
    window = round(cycle_cadences * np.ceil(24 / cycle_cadences))
    sums = np.zeros((2, cadences))
    sums[0][known], sums[1][known] = weight * residual, weight
    for _ in range(2):
        sums = ndimage.uniform_filter1d(sums, window, mode="constant")
    return sums[0][known] / sums[1][known]


def _robust_weights(residual: np.ndarray) -> np.ndarray:
    return 1 / (1 + (residual / (OUTLIER_SIGMA * max(robust_sigma(residual), NOISE_FLOOR))) ** 2)
