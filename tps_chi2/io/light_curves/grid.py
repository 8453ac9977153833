"""Putting a piece of photometry on the star's cadence grid."""

import numpy as np

from tps_chi2.core.lightcurve import Exposures, Segment
from tps_chi2.core.robust import exact_median
from tps_chi2.io.light_curves.pieces import Piece
from tps_chi2.io.light_curves.table import check_point_count

MAX_STEP_ERROR = 0.03  # Chosen: well above the barycentric drift and the rounding of printed times


def to_segment(piece: Piece, label: str, cadence_days: float) -> tuple[Segment | None, bool]:
    """The piece with a row for every cadence (None if no bin fills), and whether it had to be resampled."""
    photometry = piece.photometry
    check_point_count(int((piece.stop_days - piece.start_days) / cadence_days))
    points_per_bin = cadence_days / piece.cadence_days
    bins, time = _bins_by_count(piece, max(round(points_per_bin), 1))
    is_uneven = bool(np.any(np.abs(np.diff(time) / cadence_days - 1) > MAX_STEP_ERROR))
    if is_uneven:
        bins, time = _bins_by_time(photometry.time_days, cadence_days)

    good = np.flatnonzero(np.isfinite(photometry.flux))
    good_bins = bins[good]
    counts = np.bincount(good_bins, minlength=time.size)
    sums = np.bincount(good_bins, photometry.flux[good], minlength=time.size)
    # Irregular or thinned data have fewer points in a full bin than their shortest steps suggest.
    full_count = 1 if points_per_bin < 1.5 else min(round(points_per_bin), _usual_count(bins))
    filled = np.flatnonzero(2 * counts >= full_count)
    if filled.size == 0:
        return None, is_uneven
    means = sums[filled] / counts[filled]
    level = exact_median(means)
    flux, disturbed = np.full(time.size, np.nan), np.zeros(time.size, dtype=bool)
    flux[filled] = means / level - 1
    disturbed[bins[photometry.disturbed]] = True
    rows = slice(filled[0], filled[-1] + 1)
    exposures = _exposures(piece, good[slice(*np.searchsorted(good_bins, [rows.start, rows.stop]))], level)
    return Segment(label, time[rows], flux[rows], disturbed[rows], exposures), is_uneven


def _usual_count(bins: np.ndarray) -> float:
    rows = np.bincount(bins)
    return float(np.quantile(rows[rows > 0], 0.75))


def _exposures(piece: Piece, kept: np.ndarray, level: float) -> Exposures:
    points = piece.photometry.rows(kept)
    flux = points.flux / level - 1
    return Exposures(
        piece.cadence_days,
        points.time_days,
        flux,
        **points.series,
        crowding=points.crowding,
        is_diluted=points.is_diluted,
    )


def _bins_by_count(piece: Piece, factor: int) -> tuple[np.ndarray, np.ndarray]:
    """Each point's bin and each bin's time. Counting steps follows the barycentric drift."""
    time = piece.photometry.time_days
    numbers = np.concatenate(([0], np.cumsum(np.rint(np.diff(time) / piece.cadence_days)))).astype(np.int64)
    bins = numbers // factor
    if factor == 1 and bins[-1] + 1 == time.size and np.all(bins[1:] > bins[:-1]):
        return bins, time
    centres = factor * np.arange(bins[-1] + 1) + (factor - 1) / 2
    past_the_end = np.maximum(centres - numbers[-1], 0)
    return bins, np.interp(centres, numbers, time) + past_the_end * piece.cadence_days


def _bins_by_time(time: np.ndarray, cadence_days: float) -> tuple[np.ndarray, np.ndarray]:
    """The same on an exactly even grid, laid where it moves the points least."""
    steps = (time - time[0]) / cadence_days
    phase = np.angle(np.exp(2j * np.pi * steps).sum()) / (2 * np.pi)
    bins = np.maximum(np.rint(steps - phase), 0).astype(np.int64)
    return bins, time[0] + (phase + np.arange(bins[-1] + 1)) * cadence_days
