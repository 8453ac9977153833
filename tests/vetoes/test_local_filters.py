"""The kernels that filter each transit's own cadences, against plain matrices."""

import numpy as np
import pytest

from tps_chi2.vetoes.local_sums import band_terms, whitened_once
from tps_chi2.whitening.wavelets import MAX_BANDS


@pytest.mark.parametrize("width", [1, 9])
def test_each_transit_is_whitened_as_by_a_matrix_for_each_band(width):
    rng = np.random.default_rng(width)
    around, by_lag, scale = rng.normal(size=(7, 4, width)), rng.normal(size=(7, 20)), rng.random((7, 4))
    own_part, pulses, weight = rng.random((3, 4, width))
    inside = np.abs(np.arange(width) - width // 2) <= np.arange(4)[:, None]
    arguments = around, by_lag, scale, own_part, pulses, weight, 1.0 * inside

    matrices = by_lag[:, np.abs(np.subtract.outer(np.arange(width), np.arange(width)))]
    flux = -around - np.einsum("bck,tk->btc", matrices, own_part)
    template = np.einsum("bck,tk->btc", matrices, pulses)
    for once, terms, bands in zip(
        whitened_once(*arguments), band_terms(*arguments), (flux, template), strict=True
    ):
        np.testing.assert_allclose(once, np.einsum("bt,btc->tc", scale, bands) * np.sqrt(weight) * inside)
        twice = np.einsum("bt,btc,tc->tb", scale**2, bands, pulses) * weight.mean(
            1, keepdims=True, where=inside
        )
        np.testing.assert_allclose(terms, np.pad(twice, ((0, 0), (0, MAX_BANDS - 7))))
