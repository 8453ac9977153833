import numpy as np
import pytest
from kernel_helpers import callable_kernel
from scipy import ndimage

from tps_chi2.core.medians import above_running_median, median_of
from tps_chi2.core.robust import highest_first


def samples():
    """Of many lengths, with and without ties, and in order and out of it."""
    rng = np.random.default_rng(0)
    for length in (1, 2, 3, 24, 25, 26, 97, 500):
        spread = rng.normal(size=length)
        yield from (spread, np.sort(spread), -np.sort(spread), spread.round(), np.ones(length))


def test_quickselect_gives_the_upper_median():
    select = callable_kernel(median_of)
    for values in samples():
        assert select(np.append(values, [-9, -9]), len(values)) == np.sort(values)[len(values) // 2]


@pytest.mark.parametrize("window", [3, 25, 31, 97])
def test_the_running_median_is_scipys(window):
    for values in samples():
        counted = np.arange(3 * len(values) // 2) % 3 != 2
        spread_out, expected = np.full(len(counted), 1e9), np.zeros(len(counted))
        spread_out[counted] = values
        expected[counted] = values - ndimage.median_filter(
            values, min(window, len(values) - 1 | 1), mode="mirror"
        )
        np.testing.assert_allclose(above_running_median(spread_out, counted, window), expected, atol=1e-6)


@pytest.mark.parametrize("count", [0, 1, 20, 1000])
def test_the_highest_come_as_from_a_stable_sort(count):
    for values in samples():
        np.testing.assert_array_equal(
            highest_first(values, count), np.argsort(-values, kind="stable")[:count]
        )
