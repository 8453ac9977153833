"""Which signals lie near each other, and which are on one star."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import product
from typing import TYPE_CHECKING

import numpy as np

from tps_chi2.core.signal_table import SignalTable
from tps_chi2.io.identity import MISSIONS

if TYPE_CHECKING:
    from scipy.spatial import KDTree

ARCSEC_PER_RADIAN = 206264.806
# Chosen: a Kepler pixel. It covers the rounding of positions, and most stars' motion between catalogues.
SAME_STAR_ARCSEC = 4.0
CENTRES_AT_ONCE = 500  # bounds the memory that their pairs take
POINTS_AT_ONCE = 20_000  # where each has few pairs; their arrays then stay in the processor's cache
MAX_VALUE_REACH = 1.0  # of an offset and a slack together, in a SkyIndex

Pairs = tuple[np.ndarray, np.ndarray]


def points_arcsec(signals: SignalTable) -> np.ndarray:
    """On a sphere so large that the distance between two is their separation, to 0.1% within 9 degrees."""
    ra, dec = np.radians(signals.ra_degrees), np.radians(signals.dec_degrees)
    return ARCSEC_PER_RADIAN * np.column_stack(
        [np.cos(dec) * np.cos(ra), np.cos(dec) * np.sin(ra), np.sin(dec)]
    )


def separations_arcsec(points: np.ndarray, others: np.ndarray) -> np.ndarray:
    apart = points - others
    return np.sqrt(np.einsum("...i,...i", apart, apart))


def tree_of(points: np.ndarray) -> "KDTree":
    from scipy.spatial import KDTree

    return KDTree(points, balanced_tree=False, compact_nodes=False)  # so it is built several times as fast


def pairs_within(centres: np.ndarray, tree: "KDTree", radius: float, norm: float = 2) -> Iterator[Pairs]:
    """Each centre's index with that of each point of the tree near it, a batch at a time."""
    for start in range(0, len(centres), CENTRES_AT_ONCE):
        batch = tree_of(centres[start : start + CENTRES_AT_ONCE])
        found = batch.sparse_distance_matrix(tree, radius, p=norm, output_type="ndarray")
        yield found["i"] + start, found["j"]


class SkyIndex:
    """Points in order of their cube in space and then of a value, to find those that are near in both."""

    def __init__(self, points: np.ndarray, cube_arcsec: float, values: np.ndarray) -> None:
        cubes_across = int(2 * ARCSEC_PER_RADIAN / cube_arcsec) + 3
        # Each cube has its own stretch of one axis, with room on both sides of its values.
        strides = (np.ptp(values) + 2 * MAX_VALUE_REACH) * cubes_across ** np.arange(3)
        places = np.floor(points / cube_arcsec) @ strides + values
        self._order = np.argsort(places)
        self._places, self._points = places[self._order], np.ascontiguousarray(points[self._order].T)
        self._cube_arcsec = cube_arcsec
        self._neighbours = [strides @ steps for steps in product((-1, 0, 1), repeat=3)]

    def pairs(self, offsets: Sequence[float], slack: np.ndarray) -> Iterator[Pairs]:
        """Each point with those within a cube's side whose value is an offset higher, to its slack."""
        slack = slack[self._order]
        for start in range(0, len(slack), POINTS_AT_ONCE):
            batch = np.arange(start, min(start + POINTS_AT_ONCE, len(slack)))
            found = (
                self._in_range(batch, shift + offset, slack[batch])
                for shift, offset in product(self._neighbours, offsets)
            )
            centre, other = map(np.concatenate, zip(*found, strict=True))
            squares = sum((axis[centre] - axis[other]) ** 2 for axis in self._points)
            is_near = squares < self._cube_arcsec**2
            yield self._order[centre[is_near]], self._order[other[is_near]]

    def _in_range(self, batch: np.ndarray, shift: float, slack: np.ndarray) -> Pairs:
        low, high = self._places[batch] + shift - slack, self._places[batch] + shift + slack
        begin, end = np.searchsorted(self._places, [low.min(), high.max()])
        first, stop = (begin + np.searchsorted(self._places[begin:end], bound) for bound in (low, high))
        counts = stop - first
        return np.repeat(batch, counts), np.repeat(stop - np.cumsum(counts), counts) + np.arange(counts.sum())


def size_classes(sizes: np.ndarray) -> Iterator[tuple[np.ndarray, float]]:
    """Groups of indices whose sizes are within a factor of two, each with its largest size."""
    octaves = np.floor(np.log2(sizes))
    for octave in np.unique(octaves):
        members = np.flatnonzero(octaves == octave)
        yield members, float(sizes[members].max())


class Stars:
    """Whether two signals of a table are on one star: by id, or by place if those are of two kinds."""

    def __init__(self, signals: SignalTable) -> None:
        codes = {"": -1}
        self.ids = np.array([codes.setdefault(each, len(codes)) for each in signals.target_id], dtype=int)
        self.missions = np.zeros(len(signals), dtype=int)  # 0 if it is not known whose number the id is
        for code, mission in enumerate(MISSIONS, start=1):
            self.missions[(signals.mission == mission) & (self.ids >= 0)] = code
        self.points = points_arcsec(signals)

    def separations_arcsec(self, first: np.ndarray, second: np.ndarray) -> np.ndarray:
        return separations_arcsec(self.points.take(first, axis=0), self.points.take(second, axis=0))

    def are_of_one_kind(self, first: np.ndarray, second: np.ndarray) -> np.ndarray:
        return (self.missions[first] == self.missions[second]) & (self.missions[first] > 0)

    def are_one(self, first: np.ndarray, second: np.ndarray) -> np.ndarray:
        has_same_id = (self.ids[first] == self.ids[second]) & (self.ids[first] >= 0)
        is_kind_open = self.missions[first] * self.missions[second] == 0
        is_at_same_place = self.separations_arcsec(first, second) < SAME_STAR_ARCSEC
        return np.where(
            self.are_of_one_kind(first, second), has_same_id, is_at_same_place | (has_same_id & is_kind_open)
        )


def on_same_star(signals: SignalTable, others: SignalTable) -> list[tuple[int, int]]:
    """The index in each table of every pair on one star, in order."""
    if not len(signals) or not len(others):
        return []
    by_id = defaultdict(list)
    for index, target_id in enumerate(others.target_id):
        by_id[target_id].append(index)
    by_id.pop("", None)
    pairs = {(index, other) for index, each in enumerate(signals.target_id) for other in by_id.get(each, ())}
    placed, others_placed = np.flatnonzero(signals.has_position), np.flatnonzero(others.has_position)
    tree = tree_of(points_arcsec(others)[others_placed])
    for near, others_near in pairs_within(points_arcsec(signals)[placed], tree, SAME_STAR_ARCSEC):
        pairs.update(zip(placed[near].tolist(), others_placed[others_near].tolist(), strict=True))
    first, second = np.array(sorted(pairs), dtype=int).reshape(-1, 2).T
    same = Stars(SignalTable.joined([signals, others])).are_one(first, second + len(signals))
    return list(zip(first[same].tolist(), second[same].tolist(), strict=True))


def with_stars_from(others: SignalTable, signals: SignalTable) -> SignalTable:
    """The signals, with any position or magnitude that they lack taken from another row on their star."""
    lacking = np.flatnonzero(~signals.has_position | np.isnan(signals.magnitude))
    if not len(lacking):
        return signals
    ra, dec, magnitude = signals.ra_degrees.copy(), signals.dec_degrees.copy(), signals.magnitude.copy()
    for index, other in on_same_star(signals.select(lacking), others):
        row = lacking[index]
        if np.isnan(ra[row] + dec[row]):
            ra[row], dec[row] = others.ra_degrees[other], others.dec_degrees[other]
        if np.isnan(magnitude[row]):
            magnitude[row] = others.magnitude[other]
    return replace(signals, ra_degrees=ra, dec_degrees=dec, magnitude=magnitude)
