import numpy as np
import pytest
from toy_stars import noise_star, preset, whitened

from tps_chi2.whitening.noise import BLOCK_CADENCES, _as_sigma, band_noise, moving_mad
from tps_chi2.whitening.wavelets import transform


def slow_moving_mad(band, counted, window, step):
    index = np.flatnonzero(counted & (np.arange(len(band)) % step == 0))
    size = min(window // step, len(index))
    edges = np.searchsorted(index, np.arange(0, len(band) + 1, BLOCK_CADENCES))
    starts = (edges[:-1] + edges[1:]) // 2 - size // 2
    return np.median(np.abs(band[index]).take(starts[:, None] + np.arange(size), mode="wrap"), axis=1)


def test_moving_mad_matches_its_slow_twin():
    rng = np.random.default_rng(1)
    bands = (1e-4 * rng.normal(size=(6, 2048)) * np.linspace(1, 4, 2048)).astype(np.float32)
    counted = rng.random(2048) > 0.1
    counted[700:900] = False
    for number, ours in enumerate(moving_mad(bands, counted, 91)):
        twin = slow_moving_mad(bands[number], counted, 91 << number, [1, 1, 2, 4, 8, 8][number])
        np.testing.assert_allclose(ours, twin, rtol=0.08)
        assert np.median(np.abs(ours / twin - 1)) < 0.01


def test_noise_follows_a_change_in_level():
    level = np.repeat([1e-4, 5e-4], 4096)
    flux = level * np.random.default_rng(2).normal(size=8192)
    finest = band_noise(transform(flux), np.ones(8192, bool), 600)[0]
    assert finest[100:400].mean() == pytest.approx(1e-4, rel=0.08)
    assert finest[612:912].mean() == pytest.approx(5e-4, rel=0.08)


def test_red_noise_comes_out_white():
    result = whitened(noise_star(3, red=2.0), preset("default"))
    flux = np.concatenate([each.flux[400:-400] for each in result.whiteners[0].segments])
    assert flux.var() == pytest.approx(1, abs=0.08)
    assert all(abs(np.corrcoef(flux[lag:], flux[:-lag])[0, 1]) < 0.08 for lag in (1, 3, 10, 30))


def test_the_corrections_to_sigma_match_their_slow_twin():
    mad = np.random.default_rng(2).uniform(0.5, 1.5, (6, 40)) * np.array([1, 1.2, 9, 2, 1, 3])[:, None]
    sigma = mad / 0.67448975
    sigma[4:] = np.maximum(sigma[4:], sigma[3].mean())
    rise = sigma.mean(axis=1)[1:] / sigma.mean(axis=1)[:-1]
    excess = 0.1 * np.append(0, rise - 1 / rise) - 0.05 * np.append(rise - 1 / rise, 0)
    expected = sigma * np.sqrt(np.clip(1 + excess, 0.9, 1.5))[:, None]
    np.testing.assert_allclose(_as_sigma(mad, 3, 0.1, 0.05), expected, rtol=1e-6)
