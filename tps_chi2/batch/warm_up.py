"""Compile the kernels, or load them from the cache, by searching a small made-up star."""

import logging
from functools import cache

import numpy as np
from numba.core import event

from tps_chi2.conditioning.cycle import waves
from tps_chi2.config import Settings
from tps_chi2.config.loading import override
from tps_chi2.core.compiled import uncached
from tps_chi2.core.ephemeris import Ephemeris
from tps_chi2.core.lightcurve import LightCurve, Segment
from tps_chi2.detection.coarse import load_every_width
from tps_chi2.pipeline.search import search_star

log = logging.getLogger(__name__)


class _Announcer(event.Listener):
    """Says why nothing seems to be happening, the first time that a kernel is not in the cache."""

    has_compiled = False

    def on_start(self, _event: event.Event) -> None:
        if not self.has_compiled:
            later = "Set NUMBA_CACHE_DIR to keep them" if uncached else "Later runs will reuse them"
            log.info("Compiling the numerical kernels. %s.", later)
        self.has_compiled = True

    def on_end(self, _event: event.Event) -> None:
        pass


@cache
def warm_up() -> bool:
    """Return whether anything had to be compiled."""
    announcer = _Announcer()
    with event.install_listener("numba:compile", announcer):
        search_star(_small_star(), override(Settings(), {"durations_hours": (3, 6), "max_tces": 1}))
        load_every_width()
        waves.load_kernels()
    return announcer.has_compiled


def _small_star() -> LightCurve:
    cadence_days = 0.02
    time_days = cadence_days * np.arange(1500)
    planet = Ephemeris(period_days=4.1, epoch_days=2.0, duration_hours=3.0)
    flux = np.random.default_rng(0).normal(0, 1e-4, len(time_days))
    flux[np.abs(planet.offset_days(time_days)) < planet.duration_days / 2] -= 3e-4
    flux[700:730] = np.nan
    segment = Segment("warm-up", time_days, flux, np.zeros(len(flux), bool))
    return LightCurve("warm-up", "unknown", np.nan, cadence_days, (segment,))
