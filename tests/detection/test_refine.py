import numpy as np
import pytest

from tps_chi2.detection.ranking import PEAK
from tps_chi2.detection.refine import Grid, climb
from tps_chi2.detection.single_events import EventSeries

LENGTH = 2000


def slow_mes(series, period, epoch, min_transits):
    samples = np.floor(epoch + period * np.arange(-LENGTH, LENGTH) + 0.5).astype(int)
    samples = samples[(samples >= 0) & (samples < LENGTH)]
    n, d = series.numerator[samples], series.denominator[samples]
    return max(n.sum() / np.sqrt(d.sum()), 0) if np.count_nonzero(d) >= min_transits else 0


@pytest.mark.parametrize("reach", [1, 4, 13])
@pytest.mark.parametrize("period", [9.371, 77.713, 311.137, 490.913, 800.317])
def test_climb_finds_the_highest_mes_on_its_grid(period, reach):
    rng = np.random.default_rng(reach)
    denominator = (rng.uniform(0.5, 2, LENGTH) * (rng.random(LENGTH) > 0.2)).astype(np.float32)
    numerator = (rng.normal(size=LENGTH) * np.sqrt(denominator)).astype(np.float32)
    series = EventSeries(3.0, 0.0, 1.0, numerator, denominator, np.nan)
    peaks = np.zeros(6, PEAK)
    peaks["period"], peaks["epoch"] = period, [0.21, 2.63, 700.17, 1200.89, 1996.43, 1999.07]

    climbed = climb(series, peaks, Grid(2, 2, reach), (0, np.inf), 3)

    for start, found in zip(peaks, climbed, strict=True):
        highest = max(
            slow_mes(series, period * (1 + drift / LENGTH), start["epoch"] + shift, 3)
            for drift in (-2, 0, 2)
            for shift in range(-reach, reach + 1)
        )
        assert found["mes"] == pytest.approx(highest, rel=1e-4)
        assert slow_mes(series, found["period"], found["epoch"], 3) == pytest.approx(highest, rel=1e-4)
