"""A river diagram: for each orbit, the likelihood of a transit at each time near the expected one."""

from dataclasses import dataclass

import numpy as np

from tps_chi2.detection.single_events import EventSeries

# Chosen:
REACH_DURATIONS = 4.0
LAGS_PER_DURATION = 12
GLITCH_SES = 2.5  # no transit counts for more than this above its expected SES
MOST_TRUSTED_SES = 6.0  # the template and grid of the search cannot time a stronger transit any better
# Derived: the SES is taken at the nearest sample, and that error can stay the same for months.
GRID_ERROR_SAMPLES = 0.5


@dataclass(frozen=True, eq=False)
class River:
    """A row for each of some consecutive orbits, and a column for each lag from that row's centre.

    Attributes:
        likelihood: ln of the likelihood of a transit of the planet's depth, over that of none.
        ses: What each transit is expected to reach, as far as it is trusted. 0 without data.
        sharpness: One over the error in days of a transit's time, for each unit of its SES.
        systematic_days: Smaller variations can be artefacts, however many transits show them.
    """

    centre_days: np.ndarray
    step_days: float
    likelihood: np.ndarray
    ses: np.ndarray
    sharpness: float
    systematic_days: float

    @property
    def lags_days(self) -> np.ndarray:
        reach = self.likelihood.shape[1] // 2
        return self.step_days * np.arange(-reach, reach + 1)

    @property
    def precision(self) -> np.ndarray:
        """One over the variance of each transit's time."""
        return (self.sharpness * self.ses) ** 2

    def at(self, time_days: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The likelihood and its slope, for times whose last axis is the row. Off the river is no transit."""
        rows, width = self.likelihood.shape
        position = (time_days - self.centre_days) / self.step_days + width // 2
        nearest = np.rint(position).clip(1, width - 2)
        beyond, index = position - nearest, nearest.astype(np.intp) + width * np.arange(rows)
        before, here, after = (self.likelihood.take(index + side) for side in (-1, 0, 1))
        slope, bend, inside = (after - before) / 2, after + before - 2 * here, np.abs(beyond) <= 1
        value = np.where(inside, here + beyond * (slope + beyond * bend / 2), -(self.ses**2) / 2)
        return value, inside * (slope + beyond * bend) / self.step_days

    def prefers(self, time_days: np.ndarray, other_days: np.ndarray) -> bool:
        return bool(self.at(time_days)[0].sum() > self.at(other_days)[0].sum())

    def around(self, time_days: np.ndarray, scatter_days: float) -> tuple[np.ndarray, np.ndarray]:
        """If transits scatter so far about these times: each one's ln of evidence, and its expected time."""
        offsets = (self.centre_days - time_days)[:, None] + self.lags_days
        posterior = self.likelihood - (offsets / scatter_days) ** 2 / 2
        peak = posterior.max(axis=1)
        weights = np.exp(np.maximum(posterior - peak[:, None], -50))
        total = weights.sum(axis=1)
        evidence = peak + np.log(total * self.step_days / (scatter_days * np.sqrt(2 * np.pi)))
        return evidence, time_days + self.likelihood.any(axis=1) * np.sum(weights * offsets, axis=1) / total


def ses_river(series: EventSeries, time_days: np.ndarray) -> River | None:
    """The river along these times; None if they do not dim the star."""
    depth, mes = depth_and_mes(series, time_days)
    if mes <= 0:
        return None
    stride = max(1, int(series.duration_samples / LAGS_PER_DURATION))
    period_samples = np.diff(time_days).mean() / series.step_days
    reach = max(int(min(REACH_DURATIONS * series.duration_samples, period_samples / 2) / stride), 3)
    centres = _samples(series, time_days)
    ses, root = _read(series, centres[:, None] + stride * np.arange(-reach, reach + 1))
    expected = depth * root
    likelihood = expected * (np.minimum(ses, expected + GLITCH_SES) - expected / 2)
    trust = trusted_share(mes, int(np.count_nonzero(root[:, reach])))

    # Noise that has passed the matched filter turns as sharply as a transit that has.
    step_days, seen = stride * series.step_days, (root[:, 1:] > 0) & (root[:, :-1] > 0)
    turning = np.sum(np.diff(ses) ** 2, where=seen) / np.sum(ses**2)
    return River(
        centre_days=series.times_of(centres),
        step_days=step_days,
        likelihood=trust * likelihood,
        ses=np.sqrt(trust) * expected[:, reach],
        sharpness=max(float(np.sqrt(turning)) / step_days, 1 / (reach * step_days)),
        systematic_days=GRID_ERROR_SAMPLES * series.step_days,
    )


def trusted_share(mes: float, transits: int) -> float:
    """The factor on a log likelihood from the SES that keeps strong transits from looking too well timed."""
    return 1 / (1 + mes**2 / transits / MOST_TRUSTED_SES**2)


def depth_and_mes(series: EventSeries, time_days: np.ndarray) -> tuple[float, float]:
    """Of transits at these times, with those far deeper than the rest cut back."""
    ses, root = _read(series, _samples(series, time_days))
    energy = float(root @ root)
    if not energy:
        return 0.0, 0.0
    depth = ses @ root / energy
    for _ in range(3):
        depth = np.minimum(ses, depth * root + GLITCH_SES) @ root / energy
    return float(depth), float(depth * np.sqrt(energy))


def _samples(series: EventSeries, time_days: np.ndarray) -> np.ndarray:
    return np.rint((time_days - series.start_days) / series.step_days).astype(np.intp)


def _read(series: EventSeries, samples: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The SES and the root of D. Both are 0 in gaps and beyond the ends."""
    inside = (samples >= 0) & (samples < len(series.numerator))
    root = np.sqrt(series.denominator.take(samples, mode="clip") * inside, dtype=float)
    return series.numerator.take(samples, mode="clip") * inside / np.maximum(root, 1e-15), root
