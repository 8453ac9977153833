"""The star that injected planets cross: the real one as far as it is known, and a population for the rest."""

from dataclasses import dataclass
from math import isnan

import numpy as np

from tps_chi2.core.lightcurve import Star
from tps_chi2.fitting.physical import SUN_LOGG_CGS, density_solar, mass_solar
from tps_chi2.studies.injection.design import Quantile, Range, log_uniform

# Fitted (to the TOI table's hosts, at 16, 50 and 84%). Chosen: the tails, of M dwarfs and of giants.
_QUANTILES = (0.0, 0.025, 0.16, 0.5, 0.84, 0.93, 0.999, 1.0)
_LOG_RADII = np.log10([0.15, 0.35, 0.78, 1.24, 1.90, 3.0, 12.0, 100.0])
_LOG_MASSES = np.log10([0.12, 0.34, 0.82, 1.20, 1.43, 1.5, 1.5, 1.5])
_LOGG_CGS = SUN_LOGG_CGS + _LOG_MASSES - 2 * _LOG_RADII

OWN, FROM_RADIUS, FROM_GRAVITY, POPULATION = "own", "from_radius", "from_gravity", "population"


@dataclass(frozen=True)
class AssumedStar:
    """`densities_solar` is the range that the user asked for in place of the star's own, if any."""

    star: Star
    densities_solar: Range | None = None

    @property
    def basis(self) -> str:
        """What the radius and mass rest on."""
        if isnan(self.star.radius_solar):
            return POPULATION if isnan(self.star.logg_cgs) else FROM_GRAVITY
        return FROM_RADIUS if isnan(mass_solar(self.star)) else OWN

    def radius_solar(self, quantile: Quantile) -> Quantile:
        """For each quantile of the stars that this one could be, from the thinnest to the densest."""
        if self.basis == POPULATION:
            return 10 ** np.interp(1 - quantile, _QUANTILES, _LOG_RADII)
        if self.basis == FROM_GRAVITY:
            return 10 ** np.interp(-self.star.logg_cgs, -_LOGG_CGS, _LOG_RADII) + 0 * quantile
        return self.star.radius_solar + 0 * quantile

    def density_solar(self, quantile: Quantile) -> Quantile:
        if self.densities_solar:
            return log_uniform(self.densities_solar, quantile)
        radius_solar = self.radius_solar(quantile)
        if self.basis == OWN:
            return density_solar(self.star) + 0 * quantile
        if self.basis == FROM_GRAVITY:
            return 10 ** (self.star.logg_cgs - SUN_LOGG_CGS) / radius_solar
        return 10 ** np.interp(np.log10(radius_solar), _LOG_RADII, _LOG_MASSES) / radius_solar**3
