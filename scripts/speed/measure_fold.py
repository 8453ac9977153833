"""How often does the fast fold reach the MES that the exhaustive fold finds?

    python scripts/speed/measure_fold.py STARS --config paper --trials 500 --quarters 4

STARS holds a folder of light curves for each star with no known signal. Each trial adds a limb-darkened
planet just above the threshold, where the fast fold is most likely to miss, to a random run of quarters.
The exhaustive fold is the tests' twin, run over the periods around the planet's, at every duration.
The first figure counts its highest MES, whatever gave it. That can be one glitch plus noise, at an epoch
that is not the planet's. The fast fold takes such glitches out; for the second figure both folds do.
"""

import argparse
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_limits

from tps_chi2 import condition, load_settings, single_events, whiten
from tps_chi2.detection.fold import above_the_noise, fold
from tps_chi2.detection.glitches import dominating_glitches, without_glitches
from tps_chi2.detection.periods import period_range_days
from tps_chi2.io.discovery import discover
from tps_chi2.io.light_curves import read_star

sys.path.insert(0, str(Path(__file__).resolve().parents[2] / "tests"))
from exhaustive_fold import exhaustive_fold

TRIALS_PER_HOST = 2
ENOUGH = 0.98


def events_of(star, settings):
    return single_events(whiten(condition(star, settings), settings), settings)


def with_planet(star, quiet_events, settings, rng):
    """The star with a random planet, and that planet."""
    ranges = {one: period_range_days(one, settings.fold) for one in quiet_events.series}
    series = rng.choice([one for one, (low, high) in ranges.items() if 1.1 * low < 0.9 * high])
    shortest, longest = ranges[series]
    period = np.exp(rng.uniform(np.log(1.1 * shortest), np.log(0.9 * longest)))
    planet = series.ephemeris(period / series.step_days, rng.uniform(0, period / series.step_days))
    planet = replace(planet, duration_hours=planet.duration_hours * rng.uniform(0.9, 1.1))
    energy = max(series.denominator[series.transit_samples(planet)].sum(), 1)
    depth = settings.fold.mes_threshold * rng.uniform(1.1, 1.5) / np.sqrt(energy)

    def dimmed(segment):
        exposure = segment.time_days[:, None] + star.cadence_days * np.linspace(-0.4, 0.4, 5)
        mu = np.sqrt(np.maximum(1 - (2 * planet.offset_days(exposure) / planet.duration_days) ** 2, 0))
        return replace(segment, flux=segment.flux - depth * np.mean((mu > 0) * (0.4 + 0.6 * mu), axis=1))

    return replace(star, segments=tuple(map(dimmed, star.segments))), planet


def trial(events, planet, settings):
    """The top MES near the planet's period: exhaustive, exhaustive past glitches, and fast."""
    series = events.series
    near = planet.period_days * (1 + np.array([-1, 1]) * 2 * planet.duration_days / series[0].span_days)

    def best_in(series):
        return max((exhaustive_fold(one, settings.fold, near) for one in series), key=lambda each: each.mes)

    highest = steady = best_in(series)
    if highest.mes < settings.fold.mes_threshold:
        return highest.mes, steady.mes, np.nan
    while steady.mes and (glitches := dominating_glitches(series, [steady.ephemeris])):
        steady = best_in(series := without_glitches(series, glitches))
    found = fold(events, settings).candidates
    nearby = [
        each.mes for each in found if abs(each.ephemeris.period_days - planet.period_days) < np.ptp(near)
    ]
    return highest.mes, steady.mes, max(nearby, default=0)


def measure(folder, preset, trials=500, quarters=4, seed=2):
    """A few lines of report."""
    keeping_all, rng = load_settings(preset, ["max_candidates=10000"]), np.random.default_rng(seed)
    stars = [read_star(files.paths, keeping_all.ingest)[0] for files in discover([folder])]
    lines, of_highest, of_steady = [], [], []
    while len(of_highest) < trials:
        host = stars[rng.integers(len(stars))]
        first = rng.integers(max(1, len(host.segments) - quarters + 1))
        host = replace(host, segments=host.segments[first : first + quarters])
        settings = above_the_noise(keeping_all, host)
        quiet_events = events_of(host, settings)
        for _ in range(min(TRIALS_PER_HOST, trials - len(of_highest))):
            star, planet = with_planet(host, quiet_events, settings, rng)
            highest, steady, fast = trial(events_of(star, settings), planet, settings)
            for ratios, slow in ((of_highest, highest), (of_steady, steady)):
                if slow >= settings.fold.mes_threshold:
                    ratios.append(fast / slow)
            if steady >= settings.fold.mes_threshold and fast < ENOUGH * steady:
                lines.append(
                    f"  missed on {star.target_id}: {planet.period_days:.2f} d, "
                    f"{planet.duration_hours:.1f} h, MES {steady:.2f}; reached {fast:.2f}"
                )
    first, second = (f"{np.sum(np.array(each) >= ENOUGH)} of {len(each)}" for each in (of_highest, of_steady))
    summary = f"{preset}: {first}; past glitches {second}, median ratio {np.median(of_steady):.3f}"
    return "\n".join([summary, *lines])


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("stars", type=Path)
    parser.add_argument("--config", default="paper")
    parser.add_argument("--trials", type=int, default=500)
    parser.add_argument("--quarters", type=int, default=4)
    parser.add_argument("--seed", type=int, default=2)
    args = parser.parse_args()
    with threadpool_limits(1):
        print(measure(args.stars, args.config, args.trials, args.quarters, args.seed))
