"""Each kernel against a NumPy twin."""

import numpy as np
import pytest
from kernel_helpers import callable_kernel

from tps_chi2.conditioning import banded
from tps_chi2.conditioning.autoregression import LAG_GROUP_ENDS, bridge, fit_autoregression
from tps_chi2.core.robust import robust_sigma

history_products, cholesky, correlated_at, solve_lower, solve_upper = map(
    callable_kernel,
    (banded.history_products, banded.cholesky, banded.correlated_at, banded.solve_lower, banded.solve_upper),
)


@pytest.mark.parametrize("length", [30, banded.CHUNK + 9, 1000])
def test_history_products(length):
    rng, ends = np.random.default_rng(length), np.array([0, 1, 2, 5, 9])
    flux, usable = rng.normal(size=length), rng.random(length - 9) > 0.2
    history = np.lib.stride_tricks.sliding_window_view(flux, 10)[usable, ::-1]
    terms = np.add.reduceat(history, np.append(0, ends[:-1] + 1), axis=1)
    np.testing.assert_allclose(history_products(flux, usable, ends), terms.T @ terms, atol=1e-9)


@pytest.mark.parametrize("length", [11, 12, 100])
def test_convolutions(length):
    rng = np.random.default_rng(length)
    values, taps = rng.normal(size=length), rng.normal(size=11)
    for ahead in (0, 5):
        padded = np.pad(values, (10 - ahead, ahead), "edge")
        np.testing.assert_allclose(banded.convolved(values, taps, ahead), np.convolve(padded, taps, "valid"))
    everywhere = correlated_at(values, taps, np.arange(length))
    np.testing.assert_allclose(everywhere, np.correlate(values, taps, "same"))


@pytest.mark.parametrize("order", [1, 7, 48])
def test_banded_solutions(order):
    rng = np.random.default_rng(order)
    taps = np.append(1, rng.normal(size=order) / (2 * order))
    by_lag = np.correlate(taps, taps, "full")[order:]
    index = np.union1d(rng.integers(0, 900, 30), np.arange(300, 400))
    lower = np.linalg.cholesky(np.append(by_lag, 0).take(np.abs(index - index[:, None]), mode="clip"))
    factor, values = cholesky(by_lag, index), rng.normal(size=len(index))
    np.testing.assert_allclose(lower @ solve_lower(*factor, values.copy()), values, atol=1e-9)
    np.testing.assert_allclose(lower.T @ solve_upper(*factor, values.copy()), values, atol=1e-9)


@pytest.mark.parametrize("seed", range(5))
def test_bridge(seed):
    rng = np.random.default_rng(seed)
    flux, known, index = rng.normal(size=60), rng.random(60) > 0.6, np.arange(60)
    np.testing.assert_allclose(bridge(flux, known), np.interp(index, index[known], flux[known]))


@pytest.mark.parametrize(("length", "order"), [(40, 2), (300, 19), (2000, 48)])
def test_the_autoregression_is_the_least_squares_fit(length, order):
    rng = np.random.default_rng(length)
    flux, known = np.cumsum(rng.normal(size=length)), rng.random(length) > 0.15
    ends = LAG_GROUP_ENDS[order >= LAG_GROUP_ENDS]
    rows = np.lib.stride_tricks.sliding_window_view(flux, order + 1)[:, ::-1]
    rows = rows[known[order:] & known[order - 1 : -1] & known[order - 2 : -2]]
    history = np.add.reduceat(rows[:, 1:], ends[:-1], axis=1)
    coefficients = np.linalg.lstsq(history, rows[:, 0], rcond=None)[0]
    model = fit_autoregression(flux, known)
    np.testing.assert_allclose(model.taps, np.r_[1, -np.repeat(coefficients, np.diff(ends))], atol=1e-8)
    assert model.sigma == pytest.approx(robust_sigma(rows @ model.taps))


@pytest.mark.parametrize("flux", [np.zeros(900), np.ones(900), np.sin(np.arange(900) / 9)])
def test_a_star_without_noise_is_predicted_exactly(flux):
    model = fit_autoregression(flux, np.ones(900, bool))
    assert np.abs(model.innovations(flux)[48:]).max() < 1e-6
