import numpy as np
import pytest
from toy_stars import CADENCE_DAYS, NOISE, box_train, noise_star, plus, preset, red_noise

from tps_chi2.conditioning.autoregression import Autoregression, fill_gaps, fit_autoregression
from tps_chi2.conditioning.segments import condition
from tps_chi2.core.ephemeris import Ephemeris


def conditioned(star, name="default", masked=()):
    return condition(star, preset(name), masked).segments[0]


def weight_at(segment, time_days):
    return segment.weight[np.rint(segment.position(time_days)).astype(int)]


def test_fill_is_the_gaussian_conditional_mean():
    rng = np.random.default_rng(0)
    flux, gaps = red_noise(rng, 300, 0.9), np.zeros(300, bool)
    gaps[[40, 42, *range(100, 130), 200]] = True
    covariance = 0.9 ** np.abs(np.subtract.outer(np.arange(300), np.arange(300)))
    expected = covariance[gaps][:, ~gaps] @ np.linalg.solve(covariance[~gaps][:, ~gaps], flux[~gaps])
    filled, _ = fill_gaps(flux, gaps, Autoregression(np.array([1, -0.9]), 1.0))
    np.testing.assert_allclose(filled[gaps], expected, atol=1e-8)
    np.testing.assert_array_equal(filled[~gaps], flux[~gaps])


def test_roughened_fill_scatters_like_the_star():
    flux = NOISE * red_noise(np.random.default_rng(1), 8000, 0.8)
    gaps = np.arange(8000) % 400 < 150
    model = fit_autoregression(flux * ~gaps, ~gaps)
    assert model.taps[1] == pytest.approx(-0.8, abs=0.05)
    assert fill_gaps(flux, gaps, model)[1][gaps].std() == pytest.approx(flux.std(), rel=0.12)


def test_flares_and_cosmic_rays_are_removed():
    def events(time_days):
        since = np.maximum(time_days - 130, 0)
        ray = np.abs(time_days - 150) < CADENCE_DAYS / 2
        return NOISE * (40 * (since > 0) * np.exp(-since / 0.04) + 9 * ray)

    segment = conditioned(plus(noise_star(2, 1), events))
    assert np.abs(segment.flux).max() < 4.5 * NOISE
    assert np.count_nonzero(segment.weight) > 4380


@pytest.mark.parametrize("hours", [1.2, 5, 15])
@pytest.mark.parametrize("depth", [5 * NOISE, 300 * NOISE])
def test_transits_and_their_shoulders_are_left_alone(hours, depth):
    planet = Ephemeris(7.3, 104.0, hours)
    star = plus(noise_star(3, 1), lambda t: 0.01 * np.sin(t / 2) - depth * box_train(planet, t))
    time_days = star.segments[0].time_days
    near = time_days[np.abs(planet.offset_days(time_days)) < 1.5 * planet.duration_days]
    assert np.mean(weight_at(conditioned(star), near) == 1) > 0.97


def test_edges_of_long_gaps_are_deemphasised_and_short_gaps_are_not():
    star = noise_star(4, 1)
    star.segments[0].flux[[*range(2000, 2100), 3000]] = np.nan
    weight = weight_at(conditioned(star, "paper"), star.segments[0].time_days)
    assert weight[2050] == weight[3000] == 0
    assert weight[1999] == pytest.approx(weight[2100])
    assert 0 < weight[2100] < weight[2130] < weight[2180] < weight[2200] == weight[3001] == 1
    assert weight[0] < 0.1


def test_masked_transits_become_gaps():
    planet = Ephemeris(7.3, 104.0, 4)
    segment = conditioned(plus(noise_star(5, 1), lambda t: -0.01 * box_train(planet, t)), masked=[planet])
    assert not weight_at(segment, planet.transit_times(100, 189)).any()
    assert segment.flux.min() > -5 * NOISE
