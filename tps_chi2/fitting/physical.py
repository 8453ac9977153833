"""From a transit's shape and its star to the planet. Whatever needs an unknown figure is NaN."""

import math
from dataclasses import replace

import numpy as np

from tps_chi2.core.lightcurve import Star
from tps_chi2.core.planet import Fit, Measured

# Published (IAU 2015 nominal values, and CODATA 2018's G):
SUN_RADIUS_EARTHS = 695_700 / 6378.1
SUN_RADIUS_AU = 695_700 / 149_597_870.7
SUN_TEFF_KELVIN = 5772.0
SUN_LOGG_CGS = 4.438
SUN_DENSITY_CGS = 1.41
SOLAR_YEAR_DAYS = 365.2569  # the period at 1 au from one solar mass
GRAVITATION_CGS = 6.6743e-8

BOND_ALBEDO = 0.3  # NASA: Data Validation's, with the heat spread over the whole planet


def stellar_density_cgs(axis_ratio: np.ndarray, period_days: np.ndarray) -> np.ndarray:
    """Kepler's third law, for a circular orbit and a planet of no mass."""
    return 3 * math.pi * axis_ratio**3 / (GRAVITATION_CGS * (86400 * period_days) ** 2)


def mass_solar(star: Star) -> float:
    """The star's own if it is given, else from its gravity and radius."""
    from_gravity = 10 ** (star.logg_cgs - SUN_LOGG_CGS) * star.radius_solar**2
    return from_gravity if math.isnan(star.mass_solar) else star.mass_solar


def density_solar(star: Star) -> float:
    return mass_solar(star) / star.radius_solar**3


def on_star(fit: Fit, star: Star) -> Fit:
    """As in Data Validation, the orbit's size comes from the star's mass, and not from the fitted a / R*."""
    earths = star.radius_solar * SUN_RADIUS_EARTHS
    axis_au = (mass_solar(star) * (fit.period_days.value / SOLAR_YEAR_DAYS) ** 2) ** (1 / 3)
    radius_over_axis = star.radius_solar * SUN_RADIUS_AU / axis_au
    return replace(
        fit,
        radius_earth=Measured(earths * fit.radius_ratio.value, earths * fit.radius_ratio.error),
        axis_au=axis_au,
        temperature_kelvin=star.teff_kelvin * (1 - BOND_ALBEDO) ** 0.25 * math.sqrt(radius_over_axis / 2),
        insolation_earth=(star.radius_solar / axis_au) ** 2 * (star.teff_kelvin / SUN_TEFF_KELVIN) ** 4,
    )
