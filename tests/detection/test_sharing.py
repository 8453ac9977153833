import numpy as np
import pytest

from tps_chi2.detection.sharing import Likeness
from tps_chi2.detection.single_events import EventSeries


def durations_at(*degrees):
    """Series whose correlations are the cosines of the angles between them."""
    x, y = np.random.default_rng(0).normal(size=(2, 7000))
    mixed = (np.cos(angle) * x + np.sin(angle) * y for angle in np.radians(degrees))
    return Likeness(
        [
            EventSeries(1.0 + k, 0.0, 0.01, ses.astype(np.float32), np.ones(len(ses), np.float32), 1.0)
            for k, ses in enumerate(mixed)
        ]
    )


@pytest.mark.parametrize("thorough", [False, True])
def test_like_durations_share_the_scan_of_their_middle_one(thorough):
    assert durations_at(0, 14, 28, 42, 56).groups(range(5), thorough) == [(2, range(5))]


def test_a_thorough_scan_is_not_shared_by_a_duration_that_stands_for_unlike_transits():
    likeness = durations_at(0, 80, 110, 175)
    assert likeness.groups(range(4), thorough=False) == [(0, range(1)), (2, range(1, 3)), (3, range(3, 4))]
    assert likeness.groups(range(4), thorough=True) == [(k, range(k, k + 1)) for k in range(4)]
