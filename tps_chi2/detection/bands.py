"""Which scans a rough fold needs: bands of period, the durations that share each, and the octaves that do."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from tps_chi2.config.science import FoldSettings
from tps_chi2.detection.periods import period_range_days
from tps_chi2.detection.sharing import Likeness
from tps_chi2.detection.single_events import EventSeries

# Chosen:
BANDS_PER_OCTAVE = 2
HALVED_FROM_TRANSITS = 40  # ΣD is then much the same at every phase, so one series serves all shorter periods
THOROUGH_FROM_ORBITS = 80  # in the span. Such periods cost little, and can be significant at the lowest MES


@dataclass(frozen=True)
class Band:
    """Periods at which the series `scanned` stands for the durations `members`."""

    scanned: int
    members: range
    periods_days: tuple[float, float]


Octaves = tuple[Band, ...]  # what one scan gives: each band lies within half the periods of the one before


def plan_scans(series: Sequence[EventSeries], likeness: Likeness, settings: FoldSettings) -> list[Octaves]:
    return _in_octaves(_bands(series, likeness, settings), likeness.observed_days)


def _bands(series: Sequence[EventSeries], likeness: Likeness, settings: FoldSettings) -> Iterator[Band]:
    """From the longest periods, which cost most, down."""
    shortest, longest = np.array([period_range_days(one, settings) for one in series]).T
    highest, lowest = (math.floor(BANDS_PER_OCTAVE * math.log2(p)) for p in (longest.max(), shortest.min()))
    for number in range(highest, lowest - 1, -1):
        low, high = np.maximum(shortest, _edge_days(number)), np.minimum(longest, _edge_days(number + 1))
        if len(searched := np.flatnonzero(low <= high)):
            is_cheap = THOROUGH_FROM_ORBITS * _edge_days(number) < series[0].span_days
            for scanned, members in likeness.groups(range(searched[0], searched[-1] + 1), thorough=is_cheap):
                yield Band(scanned, members, (low[members.start], high[members.stop - 1]))


def _edge_days(number: int) -> float:
    """Exactly twice the edge an octave below."""
    octave, part = divmod(number, BANDS_PER_OCTAVE)
    return math.ldexp(2 ** (part / BANDS_PER_OCTAVE), octave)


def _in_octaves(bands: Iterable[Band], observed_days: float) -> list[Octaves]:
    """Put each band after one that it can be had from by halving, if there is one."""
    scans: list[list[Band]] = []
    can_be_halved: dict[int, list[list[Band]]] = defaultdict(list)  # by the series scanned
    for band in bands:
        low, high = band.periods_days
        for octaves in can_be_halved[band.scanned]:
            if octaves[-1].periods_days[0] <= 2 * low and 2 * high <= octaves[-1].periods_days[1]:
                octaves.append(band)
                break
        else:
            scans.append([band])
            if HALVED_FROM_TRANSITS * high <= observed_days:
                can_be_halved[band.scanned].append(scans[-1])
    return list(map(tuple, scans))
