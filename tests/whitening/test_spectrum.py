import numpy as np
import pytest
from toy_stars import NOISE, events_of, noise_star, plus, preset, whitened, with_planet

from tps_chi2.core.ephemeris import Ephemeris
from tps_chi2.whitening.spectrum import ChunkPower


def mes_of(planet, star, *overrides):
    settings = preset("default", f"whiten.durations_hours=[{planet.duration_hours}]", *overrides)
    series = events_of(star, settings).series[0]
    return series.mes_and_scatter(series.transit_samples(planet))[0]


def pulsating(star):
    return plus(star, lambda t: 3 * NOISE * (np.sin(2 * np.pi * 2.31 * t) + np.sin(2 * np.pi * 4.07 * t)))


def test_white_noise_needs_no_gain():
    assert whitened(noise_star(1), preset("default")).whiteners[0].gain.tolist() == [1]


def test_pulsations_no_longer_hide_a_planet():
    planet = Ephemeris(11.3, 104, 4)
    star = with_planet(noise_star(2), planet, 30)
    undisturbed = mes_of(planet, star)
    assert mes_of(planet, pulsating(star), "whiten.flatten_spectrum=false") < 0.65 * undisturbed
    assert mes_of(planet, pulsating(star)) > 0.8 * undisturbed


@pytest.mark.parametrize("snr", [12, 40, 120])
@pytest.mark.parametrize("period_days", [0.55, 1.3])
def test_short_period_transits_are_not_flattened_away(period_days, snr):
    planet = Ephemeris(period_days, 100.2, 1.5)
    star = with_planet(noise_star(3), planet, snr)
    assert mes_of(planet, star) > 0.9 * mes_of(planet, star, "whiten.flatten_spectrum=false")


@pytest.mark.parametrize(("length", "starts"), [(1000, []), (1024, [0]), (2100, [0, 538, 1076])])
def test_chunks_run_from_end_to_end(length, starts):
    series = np.random.default_rng(0).normal(size=length).astype(np.float32)
    expected = sum(np.abs(np.fft.rfft(series[n : n + 1024] * np.hanning(1024))) ** 2 for n in starts)
    power = ChunkPower.of(series)
    assert power.chunks == len(starts)
    np.testing.assert_allclose(power.total.reshape(513, 2).sum(axis=1), expected, rtol=1e-3)
