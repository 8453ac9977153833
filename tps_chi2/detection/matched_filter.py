"""The parts of a segment's N and D that do not depend on the pulse."""

from dataclasses import dataclass

import numpy as np

from tps_chi2.conditioning.segments import ConditionedSegment
from tps_chi2.config.science import SesSettings
from tps_chi2.core.compiled import kernel
from tps_chi2.whitening.gain import gained, roots_of_unity
from tps_chi2.whitening.wavelets import BLOCK_CADENCES, analyse, band_energies, synthesise


@dataclass(frozen=True, eq=False)
class MatchedFilter:
    """`precision` is 1 / sigma² by band and block. `doubly_whitened` is already de-emphasised."""

    segment: ConditionedSegment
    precision: np.ndarray
    gain: np.ndarray
    doubly_whitened: np.ndarray

    @classmethod
    def of(
        cls, segment: ConditionedSegment, sigma: np.ndarray, gain: np.ndarray, settings: SesSettings
    ) -> "MatchedFilter":
        length, bands = len(segment.flux), len(sigma) if settings.lowest_band else len(sigma) - 1
        if BLOCK_CADENCES * sigma.shape[1] != length:
            raise ValueError(f"noise of shape {sigma.shape} does not suit {length} cadences")
        precision, flux = _whiten_twice(
            segment.flux, segment.weight, sigma, bands, gain, roots_of_unity(length)
        )
        return cls(segment, precision, gain, flux)

    def band_energies(self, pulses: np.ndarray) -> np.ndarray:
        return band_energies(pulses, len(self.doubly_whitened), self.gain)

    def full_denominator(self, template: np.ndarray) -> np.ndarray:
        """D in each block if there were no gaps."""
        return self.band_energies(template).astype(np.float32) @ self.precision


@kernel
def _whiten_twice(
    flux: np.ndarray, weight: np.ndarray, sigma: np.ndarray, bands: int, gain: np.ndarray, roots: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The precision, which is 0 beyond so many bands, and the flux so weighted."""
    precision, series = np.zeros(sigma.shape, np.float32), np.empty(len(flux), np.float32)
    for band in range(bands):
        for block in range(sigma.shape[1]):
            precision[band, block] = np.float32(1) / (sigma[band, block] * sigma[band, block])
    for n in range(len(flux)):
        series[n] = flux[n]
    series = synthesise(analyse(gained(series, gain, roots), len(sigma)), precision)
    series = gained(series, gain, roots)
    for n in range(len(flux)):
        series[n] *= weight[n]
    return precision, series
