"""The kernels that filter each transit's own cadences, against plain matrices."""

import numpy as np
import pytest

from tps_chi2.vetoes.transits import _filtered, _overlaps


@pytest.mark.parametrize("width", [1, 9])
def test_a_symmetric_filter_and_its_quadratic_form(width):
    first, second, by_lag = np.random.default_rng(width).normal(size=(3, 4, width))
    matrices = by_lag[:, np.abs(np.subtract.outer(np.arange(width), np.arange(width)))]
    np.testing.assert_allclose(_filtered(first, by_lag), np.einsum("tck,tk->tc", matrices, first))
    form = np.einsum("tc,tck,tk->t", first, matrices, second)
    np.testing.assert_allclose(np.sum(by_lag * _overlaps(first, second), axis=1), form)
