"""Signals that are copies of one on another star, whose light reaches their aperture.

The paths of the light are those of Coughlin et al. (2014) and Thompson et al. (2018, appendix A.6). Their
tolerances were fitted to Kepler's four years; ours scale with the duration and the data, to suit any survey.
"""

from collections.abc import Iterator
from itertools import chain
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from tps_chi2.core.signal_table import SignalTable
from tps_chi2.survey.sky import Pairs, SkyIndex, Stars, pairs_within, size_classes, tree_of
from tps_chi2.survey.trains import SIGMAS, Trains, wrapped

if TYPE_CHECKING:
    from scipy.spatial import KDTree

# NASA: a star's image reaches 55" times sqrt(1 + its flux over that of magnitude 15), at any ratio up to 50.
IMAGE_ARCSEC, IMAGE_MAGNITUDE, MAX_RATIO = 55.0, 15.0, 50
TESS_IMAGE_ARCSEC = 210.0  # Published: ten pixels, as far as TRICERATOPS looks
# Fitted (to the KOI table): along columns of the detector, which we do not know, light goes about a degree.
FAR_ARCSEC, FAR_RATIOS = 3600.0, (0.5, 1.0, 2.0)

MAX_CHANCE = 2e-4  # Chosen: unrelated signals expected to be as near and to match as well
CLOSEST_MISS = 0.25  # Chosen: a match is not thought the rarer for being closer than this share of its slack
COUNTED_ARCSEC = (200.0, 800.0, np.inf)  # in turn, for speed: the nearest neighbours rule out most links


class Links(NamedTuple):
    """Signals that share an ephemeris with one on another star, beyond chance."""

    signal: np.ndarray
    other: np.ndarray
    separation_arcsec: np.ndarray

    def select(self, rows: np.ndarray) -> "Links":
        return Links(*(column[rows] for column in self))


class _Commensurate(NamedTuple):
    """Pairs of signals whose periods are in a whole ratio, within the slack. Miss and slack are shares."""

    signal: np.ndarray
    other: np.ndarray
    shorter_days: np.ndarray
    ratio: np.ndarray
    period_miss: np.ndarray
    period_slack: np.ndarray


def image_radii_arcsec(signals: SignalTable) -> np.ndarray:
    flux = 10 ** (-0.4 * (np.nan_to_num(signals.magnitude, nan=IMAGE_MAGNITUDE) - IMAGE_MAGNITUDE))
    least_arcsec = np.where(signals.mission == "TESS", TESS_IMAGE_ARCSEC, 0.0)
    return np.clip(IMAGE_ARCSEC * np.sqrt(1 + flux), least_arcsec, FAR_ARCSEC)


def find_links(signals: SignalTable, stars: Stars, trains: Trains, is_tested: np.ndarray) -> Links:
    """The links of the tested signals. Every signal has a position and an ephemeris."""
    sky = tree_of(stars.points)
    found = [(np.empty(0, int), np.empty(0, int), np.empty(0))]
    for first, second in chain(_within_images(signals, stars, sky), _at_simple_ratios(stars, trains)):
        first, second, *periods = _commensurate(first, second, trains)
        for signal, other in ((first, second), (second, first)):
            tested = is_tested[signal]
            pairs = _Commensurate(*(each[tested] for each in (signal, other, *periods)))
            found.append(_coinciding(pairs, trains, signals.is_binary))
    signal, other, chance = map(np.concatenate, zip(*found, strict=True))
    _, distinct = np.unique(signal * len(signals) + other, return_index=True)
    distinct = distinct[~stars.are_one(signal[distinct], other[distinct])]
    signal, other, chance = signal[distinct], other[distinct], chance[distinct]
    links = Links(signal, other, stars.separations_arcsec(signal, other))
    for most_arcsec in COUNTED_ARCSEC:
        # A hair further, so that the other signal is counted; less one, so that this one is not.
        radii = np.minimum(links.separation_arcsec + 0.01, most_arcsec)
        as_near = sky.query_ball_point(stars.points[links.signal], radii, return_length=True) - 1
        is_rare = as_near * chance < MAX_CHANCE
        links, chance = links.select(is_rare), chance[is_rare]
    return links


def _within_images(signals: SignalTable, stars: Stars, sky: "KDTree") -> Iterator[Pairs]:
    radii = image_radii_arcsec(signals)
    for members, largest in size_classes(radii[sky.indices]):
        members = sky.indices[members]  # in the tree's order, a batch is one patch of sky, which is quicker
        for centre, other in pairs_within(stars.points[members], sky, largest):
            centre, other = _led_by_larger(radii, members[centre], other)
            keep = stars.separations_arcsec(centre, other) < radii[centre]
            yield centre[keep], other[keep]


def _at_simple_ratios(stars: Stars, trains: Trains) -> Iterator[Pairs]:
    index = SkyIndex(stars.points, FAR_ARCSEC, np.log(trains.period_days))
    for pairs in index.pairs(np.log(FAR_RATIOS).tolist(), slack=-np.log1p(-trains.period_slack)):
        yield _led_by_larger(trains.period_slack, *pairs)


def _led_by_larger(reach: np.ndarray, centre: np.ndarray, other: np.ndarray) -> Pairs:
    """A pair is sure to be found from the end with more reach, and is kept only then."""
    excess = reach[centre] - reach[other]
    keep = (excess > 0) | ((excess == 0) & (centre < other))
    return centre[keep], other[keep]


def _commensurate(signal: np.ndarray, other: np.ndarray, trains: Trains) -> _Commensurate:
    periods = trains.period_days[signal], trains.period_days[other]
    shorter_days, longer_days = np.minimum(*periods), np.maximum(*periods)
    ratio = np.rint(longer_days / shorter_days)
    period_miss = np.abs(longer_days / (ratio * shorter_days) - 1)
    period_slack = np.maximum(trains.period_slack[signal], trains.period_slack[other])
    keep = (period_miss < period_slack) & (ratio <= MAX_RATIO)
    return _Commensurate(
        *(each[keep] for each in (signal, other, shorter_days, ratio, period_miss, period_slack))
    )


def _coinciding(
    pairs: _Commensurate, trains: Trains, is_binary: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The pairs whose transits coincide, and the chance that one unrelated signal would do as well."""
    signal, other, shorter_days, ratio, period_miss, period_slack = pairs
    time_bjd, other_days = trains.middle_bjd[signal], trains.period_days[other]
    # A copy can be of either of a binary's eclipses, and its catalogue gives only the first.
    repeat_days = np.where(is_binary[other] & (ratio == 1), shorter_days / 2, shorter_days)
    miss_days = np.abs(wrapped(wrapped(time_bjd - trains.epoch_bjd[other], other_days), repeat_days))
    duration_days = np.maximum(trains.duration_days[signal], trains.duration_days[other])
    overlap_days = np.minimum(duration_days / 2, shorter_days / 4)
    error_days = np.hypot(trains.errors_days(signal, time_bjd), trains.errors_days(other, time_bjd))
    slack_days = overlap_days + SIGMAS * error_days

    # One scale for both misses, set by the worse, so that luck in one does not excuse the other.
    resolution = np.maximum(trains.period_resolution[signal], trains.period_resolution[other])
    scale = np.maximum(np.maximum(period_miss / resolution, miss_days / overlap_days), CLOSEST_MISS)
    period_chance = 2 * np.minimum(scale * resolution, period_slack) * trains.period_density[other]
    time_chance = np.minimum(2 * np.minimum(scale * overlap_days, slack_days) / repeat_days, 1)
    chance = period_chance * time_chance * (2 * ratio - 1)  # as many ratios are as simple
    keep = (miss_days < slack_days) & (chance < MAX_CHANCE)
    return signal[keep], other[keep], chance[keep]
