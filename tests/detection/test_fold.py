from dataclasses import replace

import numpy as np
import pytest
from exhaustive_fold import exhaustive_fold
from scipy.signal import butter, lfilter
from toy_stars import (
    NOISE,
    box_train,
    events_of,
    noise_star,
    plus,
    preset,
    same_transits,
    with_dip,
    with_planet,
)

from tps_chi2.conditioning.segments import condition
from tps_chi2.core.ephemeris import Ephemeris
from tps_chi2.detection import bands, coarse
from tps_chi2.detection.coarse import Scanner
from tps_chi2.detection.fast_fold import scan, trial_periods
from tps_chi2.detection.fold import fold, fold_from
from tps_chi2.detection.periods import can_show_transits
from tps_chi2.detection.single_events import single_events
from tps_chi2.pipeline.search import search_star
from tps_chi2.whitening.whitener import whiten


@pytest.mark.parametrize("integer", [np.int8, np.int16, np.int32])
@pytest.mark.parametrize("period", [12.3, 41.77, 150.5, 333.3, 420.9, 700.2])
def test_scan_gathers_every_pulse_of_a_train(period, integer):
    centres = np.arange(7, 996, period)
    series = (np.abs(np.arange(1000) - centres[:, None]) < 2.6).sum(axis=0).astype(integer)
    (peaks,) = scan(series, np.arange(int(0.8 * period), int(1.2 * period)), [1])
    total, found_period, epoch = peaks[peaks[:, 0].argmax()]
    assert total == pytest.approx(len(centres), abs=len(centres) // 20)
    assert abs(found_period - period) * (len(centres) - 1) < 6
    assert np.abs(centres - epoch).min() < 4


@pytest.mark.parametrize("seed", range(8))
def test_fast_fold_reaches_the_exhaustive_folds_mes(seed):
    rng = np.random.default_rng(seed)
    planet = Ephemeris(np.exp(rng.uniform(1, 2.5)), rng.uniform(100, 110), rng.uniform(2, 9))
    star = with_planet(noise_star(seed, 2, 1000, red=0.3 * (seed % 2)), planet, 10 + 6 * (seed % 2))
    settings = preset("paper", "fold.min_period_days=2")
    events = events_of(star, settings)
    slow = max(exhaustive_fold(series, settings.fold).mes for series in events.series)
    assert slow > 6
    assert 0.98 * slow <= fold(events, settings).top_mes <= 1.12 * slow


@pytest.mark.parametrize("width", [7, 64, 131, 700])
def test_each_peak_of_a_scan_is_the_plain_sum_at_its_ephemeris(width):
    """The tree rounds each transit's place by a sample or two, which a smooth series hardly feels."""
    series = np.rint(100 * np.sin(2 * np.pi * np.arange(4000) / (width + 0.4))).astype(np.int32)
    (peaks,) = scan(series, np.array([width]), [-1e9])
    assert len(peaks) == trial_periods(len(series), np.array([width]))
    total, period, epoch = peaks[peaks[:, 0].argmax()]
    samples = np.rint(epoch + period * np.arange(-1000, 1000)).astype(int)
    plain = series[samples[(samples >= 0) & (samples < len(series))]].sum()
    assert total == pytest.approx(plain, rel=0.01 + 1.5 / width)
    assert plain > 0.8 * 100 * (4000 // width)


@pytest.mark.parametrize("halvings", [1, 3, 5])
@pytest.mark.parametrize("period", [12.3, 17.77, 31.5, 64.01])
def test_halving_a_fold_gathers_every_pulse_of_a_shorter_period(period, halvings):
    centres = np.arange(7, 19_990, period)
    series = np.rint(100 * np.cos(2 * np.pi * (np.arange(20_000) - 7) / period)).astype(np.int32)
    widths = int(period * 2**halvings) + np.arange(-2, 3)
    octaves = scan(series, widths, [0] * (halvings + 1))
    np.testing.assert_array_equal(octaves[0], scan(series, widths, [0])[0])
    total, found_period, epoch = octaves[-1][octaves[-1][:, 0].argmax()]
    assert total == pytest.approx(100 * len(centres), rel=0.01 + 12 / period**2)
    assert abs(found_period - period) * len(centres) < 2 + period / 20
    assert np.abs(centres - epoch).min() < 1


@pytest.mark.parametrize("period_days", [0.23, 0.61, 1.9])
def test_halved_scans_find_a_weak_planet_as_direct_ones_do(period_days, monkeypatch):
    planet, settings = Ephemeris(period_days, 101.3, 1.1), preset("default")
    star = with_planet(noise_star(2, quarters=4), planet, 8)
    events, octaves = events_of(star, settings), []
    monkeypatch.setattr(coarse, "scan", lambda *given: octaves.append(len(given[2])) or scan(*given))
    halved = fold(events, settings).candidates[0]
    assert max(octaves) > 3 and same_transits(halved.ephemeris, planet, star.span_days)
    monkeypatch.setattr(bands, "HALVED_FROM_TRANSITS", np.inf)
    assert halved.mes > 0.98 * fold(events, settings).candidates[0].mes


def test_a_short_period_is_found_when_its_double_has_too_few_transits():
    planet, star = Ephemeris(0.9, 101.3, 1.5), noise_star(3, quarters=6)
    star = with_planet(replace(star, segments=star.segments[::5]), planet, 12)
    settings = preset("default", "fold.min_transits=150")
    best = fold(events_of(star, settings), settings).candidates[0]
    assert same_transits(best.ephemeris, planet, star.span_days)


def test_no_period_is_tried_if_the_gaps_allow_none():
    star = noise_star(3, quarters=2, cadences=1300, spacing=18_000)
    settings = preset("default", "fold.min_period_days=40")
    found = fold(events_of(star, settings), settings)
    assert (found.candidates, found.trial_periods) == ((), 0)


def test_sums_stop_at_the_largest_integer():
    (peaks,) = scan(np.full(1000, 100, np.int8), np.array([50]), [1])
    assert peaks[:, 0].tolist() == [127] * 7


def test_a_strong_short_period_is_placed_though_it_overflows_narrow_integers():
    planet, settings = Ephemeris(1.37, 100.4, 2), preset("paper", "whiten.durations_hours=[2]")
    star = with_planet(noise_star(6, quarters=1), planet, 60)
    assert same_transits(
        fold(events_of(star, settings), settings).candidates[0].ephemeris, planet, star.span_days
    )


def test_a_crowd_of_high_peaks_leaves_room_for_a_weak_one():
    crowd = np.transpose([np.linspace(20, 8, 5000), np.linspace(100, 102, 5000), np.zeros(5000)])
    kept = coarse._within_quota(
        np.vstack([crowd, [5.5, 131.0, 0]]), np.arange(100, 150), preset("paper").fold
    )
    assert len(kept) < 100
    assert {100.0, 131.0} <= set(kept[:, 1])


def test_period_limits_are_obeyed():
    star = with_planet(noise_star(1), Ephemeris(5.0, 101, 3), 30)
    settings = preset("paper", "fold.min_period_days=7", "fold.max_period_days=22")
    found = fold(events_of(star, settings), settings)
    assert found.period_range_days == (7, 22)
    assert found.candidates
    assert all(7 <= each.ephemeris.period_days <= 22 for each in found.candidates)


def test_glitches_do_not_hide_a_weak_planet():
    planet, settings = Ephemeris(61.3, 120, 5), preset("paper", "fold.max_candidates=50")
    star = with_planet(noise_star(2), planet, 11)
    for centre_days in (150, 222, 345, 401):
        star = with_dip(star, centre_days, 4, 0.004)
    found = fold(events_of(star, settings), settings)
    assert found.top_mes > 50
    assert any(same_transits(each.ephemeris, planet, star.span_days) for each in found.candidates[:3])


def test_a_planet_keeps_the_mes_of_a_transit_that_was_taken_out_with_a_glitch():
    planet, settings = Ephemeris(61.3, 120, 5), preset("paper", "whiten.durations_hours=[5]")
    star = with_dip(with_planet(noise_star(2), planet, 13), 242.2, 4, 12 * NOISE)
    events = events_of(star, settings)
    whole, _ = events.series[0].mes_and_scatter(events.series[0].transit_samples(planet))
    found = fold(events, settings)
    own = [each.mes for each in found.candidates if same_transits(each.ephemeris, planet, star.span_days)]
    assert found.top_mes > 1.5 * whole
    assert max(own) >= 0.99 * whole


@pytest.mark.parametrize(("seed", "period", "dip_days"), [(102, 8.73, 129.325), (68, 4.0, 114.824)])
def test_an_ephemeris_that_a_glitch_has_pulled_aside_does_not_replace_the_true_one(seed, period, dip_days):
    planet, settings = Ephemeris(period, 103, 4), preset("paper", "whiten.durations_hours=[2,3,5,7.5]")
    star = with_dip(with_planet(noise_star(seed, 2), planet, 10), dip_days, 4, 7.1 * NOISE)
    (tce,) = search_star(star, settings).tces
    assert same_transits(tce.ephemeris, planet, star.span_days)


def test_short_transits_are_found_where_only_the_fastest_changes_are_quiet():
    settings, rng = preset("default", "whiten.durations_hours=[1]"), np.random.default_rng(0)
    modes = butter(8, 0.55)
    star = plus(
        noise_star(1), lambda time_days: 30 * NOISE * lfilter(*modes, rng.normal(size=len(time_days)))
    )
    (quiet,) = events_of(star, settings).series
    ratios = []
    for period in np.linspace(3, 9, 12):
        planet = Ephemeris(period, 101, 1)
        depth = 10 / np.sqrt(quiet.denominator[quiet.transit_samples(planet)].sum())
        events = events_of(plus(star, lambda days, p=planet, d=depth: -d * box_train(p, days)), settings)
        slow = exhaustive_fold(events.series[0], settings.fold, (0.999 * period, 1.001 * period)).mes
        assert slow > 6
        ratios.append(fold(events, settings).top_mes / slow)
    assert min(ratios) >= 0.98


def test_a_few_loud_events_do_not_take_every_place_among_the_candidates():
    planet, settings = (
        Ephemeris(31.3, 120, 5),
        preset("paper", "fold.max_candidates=50", "fold.max_refolds=0"),
    )
    star = with_planet(noise_star(2), planet, 11)
    for centre_days in (150, 222, 345, 401):
        star = with_dip(star, centre_days, 4, 0.004)
    found = fold(events_of(star, settings), settings).candidates
    assert len(found) <= 50 and found[20].mes > 20
    assert any(same_transits(each.ephemeris, planet, star.span_days) for each in found)


@pytest.mark.parametrize(("masked_snr", "is_reused"), [(10, True), (80, False)])
def test_a_scan_is_reused_only_after_a_weak_signal_is_masked(masked_snr, is_reused, monkeypatch):
    masked, remaining, settings = Ephemeris(83.1, 130, 3), Ephemeris(17.3, 104, 4), preset("default")
    star = with_planet(with_planet(noise_star(4, quarters=8), masked, masked_snr), remaining, 9)
    scanner = Scanner(settings.fold)
    scanner.find_triggers(events_of(star, settings).series)
    events = single_events(whiten(condition(star, settings, [masked]), settings), settings)
    scans = []
    monkeypatch.setattr(coarse, "scan", lambda *arguments: scans.append(1) or scan(*arguments))
    scanner.find_triggers(events.series)
    again = len(scans)
    Scanner(settings.fold).find_triggers(events.series)
    afresh = len(scans) - again
    assert again < afresh / 2 if is_reused else again == afresh

    best = fold_from(scanner.find_triggers(events.series), events, settings).candidates[0]
    afresh = fold(events, settings).candidates[0]
    assert same_transits(best.ephemeris, remaining, star.span_days)
    assert best.mes == pytest.approx(afresh.mes, rel=0.01)


def test_periods_are_skipped_only_if_they_cannot_show_three_transits():
    has_data = np.zeros(3000, bool)
    has_data[:100] = has_data[1100:1180] = has_data[2900:] = True
    periods = np.arange(5, 1500)
    kept = can_show_transits(np.array([[0, 100], [1100, 1180], [2900, 3000]]), 3000, periods, 3)
    assert kept.mean() < 0.5
    for period in periods[~kept]:
        for fraction in (0, 0.5, 0.99):
            samples = np.rint(np.arange(period)[:, None] + np.arange(0, 3000, period + fraction)).astype(int)
            assert np.pad(has_data, (0, 3000))[samples].sum(axis=1).max() < 3


@pytest.mark.parametrize("width", [7, 90, 700])
def test_leaving_out_the_gaps_changes_no_peak(width):
    seasons, series = np.array([[0, 900], [4000, 4750], [19_100, 20_000]]), np.zeros(20_000, np.int16)
    for first, stop in seasons:
        series[first:stop] = np.random.default_rng(first).integers(-20, 21, stop - first)
    periods = np.arange(width, width + 3)
    np.testing.assert_array_equal(scan(series, periods, [1], seasons), scan(series, periods, [1]))
