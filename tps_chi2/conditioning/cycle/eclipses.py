"""Is a periodic curve smooth, or does it hold eclipses? Those must be left for the search to find.

On a baseline of a few harmonics, one or two dips compete with as many peaks, with as many sudden rises (an
RR Lyrae star's shock), and with as many more harmonics as the dips have parameters. The contest is fought
on the amplitudes of the harmonics, where all are quick to fit.
"""

import numpy as np
from scipy import fft

from tps_chi2.conditioning.cycle.harmonics import Profile
from tps_chi2.core.ephemeris import Ephemeris
from tps_chi2.core.lightcurve import HOURS_PER_DAY

# Chosen: the models that compete.
BASELINE_HARMONICS = (0, 1, 2, 4, 6)
DUTY_CYCLES = np.geomspace(0.015, 0.3, 22)
INGRESS_SHARES = (0.1, 0.25, 0.5)
PHASES = 512
# Fitted (to half of the Kepler pulsators and binaries): how many times less misfit the dips must leave.
DECISIVE_RATIO = 4.0
ECLIPSE_DIM_SHARE = 0.26  # Chosen: a curve that is low for less of its cycle is a dip, however ragged
LEAST_MISFIT = 10.0  # Chosen: a χ² that noise alone could add


def find_eclipses(profile: Profile, cadence_days: float, are_expected: bool = False) -> list[Ephemeris]:
    """The deepest first; none if the curve is smooth."""
    has_dips = profile.dim_share < ECLIPSE_DIM_SHARE or are_expected
    return _contest(profile, cadence_days, 0.0 if has_dips else DECISIVE_RATIO)


def _contest(profile: Profile, cadence_days: float, to_beat: float) -> list[Ephemeris]:
    """The one or two dips that leave the most times less misfit than any rival, if more times than this."""
    orders = np.arange(1, len(profile.amplitude) + 1)
    exposure = profile.frequency_per_day * cadence_days
    width, ingress = (grid.reshape(-1, 1) for grid in np.meshgrid(DUTY_CYCLES, INGRESS_SHARES))
    trapezoids = -np.sinc(orders * width * (1 - ingress)) * np.sinc(orders * width * ingress)
    sigma = np.sqrt(profile.variance)
    shapes, observed = trapezoids * np.sinc(orders * exposure) / sigma, profile.amplitude / sigma

    def misfit(left: np.ndarray) -> float:
        return max(float(np.sum(np.abs(left) ** 2 - 2)), 0) + LEAST_MISFIT

    def ephemeris(shape: int, phase: float) -> Ephemeris:
        period_days = 1 / profile.frequency_per_day
        hours = float(width[shape, 0]) * period_days * HOURS_PER_DAY
        return Ephemeris(period_days, profile.origin_days + phase * period_days, hours)

    winners: list[Ephemeris] = []
    for baseline in (count for count in BASELINE_HARMONICS if count + 3 <= len(orders)):
        sharp = orders > baseline
        own, rivals = _unit(shapes * sharp), _unit(np.vstack([-shapes, 1j * shapes / orders]) * sharp)
        dips: list[Ephemeris] = []
        after_dips = observed * sharp
        after_rivals = [after_dips]  # by how many have been taken
        for count in 1, 2:
            shape, phase, after_dips = _take_best(after_dips, own)
            dips, left = [*dips, ephemeris(shape, phase)], misfit(after_dips[baseline:])
            if (over_harmonics := misfit(observed[baseline + count + 1 :]) / left) <= to_beat:
                continue  # the other rivals cost most
            while len(after_rivals) <= count:
                after_rivals.append(_take_best(after_rivals[-1], rivals)[2])
            if (ratio := min(over_harmonics, misfit(after_rivals[count][baseline:]) / left)) > to_beat:
                to_beat, winners = ratio, dips
    return winners


def _unit(shapes: np.ndarray) -> np.ndarray:
    return shapes / np.linalg.norm(shapes, axis=1, keepdims=True)


def _take_best(observed: np.ndarray, shapes: np.ndarray) -> tuple[int, float, np.ndarray]:
    """Which of these unit shapes at which phase explains most, and what it leaves."""
    products = np.zeros((len(shapes), len(observed) + 1), np.complex64)
    products[:, 1:] = observed * (PHASES / 2) * shapes.conj()
    match = fft.irfft(products, PHASES)
    shape, step = np.unravel_index(match.argmax(), match.shape)
    turn = np.exp(-2j * np.pi * np.arange(1, len(observed) + 1) * step / PHASES)
    return int(shape), float(step / PHASES), observed - match[shape, step] * shapes[shape] * turn
