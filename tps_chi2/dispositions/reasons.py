"""The evidence that decided a disposition, in words. Nothing here changes a probability."""

from collections.abc import Iterator
from dataclasses import dataclass
from math import hypot, isnan

from tps_chi2.config import Settings
from tps_chi2.core.lightcurve import Star
from tps_chi2.core.planet import BINARY, CANDIDATE, FALSE_ALARM, OFF_TARGET, Evidence, Probabilities
from tps_chi2.core.results import Vetted
from tps_chi2.dispositions.probability import Eclipses
from tps_chi2.fitting.physical import SUN_DENSITY_CGS, density_solar
from tps_chi2.fitting.transit_fit import DENSEST_DWARF_CGS

# Chosen: what is worth mentioning.
NOTABLE_SIGMA = 3.0
NOTABLE_SECONDARY_SIGMA = 4.5  # it is the best of many phases
NOTABLE_DENSITY_FACTOR = 5.0
NOTABLE_RADIUS_RATIO = 0.25
NOTABLE_PROBABILITY = 0.05
TIDAL_MASS_RATIOS = (0.03, 10.0)  # less is a planet's; more is no tide, but spots that keep step
HALF_WAY = 0.02  # in phase


@dataclass(frozen=True, eq=False)
class Case:
    """`follows_orbit`: the noise is more likely the spacecraft's than the star's."""

    row: Vetted
    evidence: Evidence
    star: Star
    odds: Probabilities
    eclipses: Eclipses
    follows_orbit: bool
    sibling: str


def in_words(verdict: str, case: Case, settings: Settings) -> tuple[str, ...]:
    row, odds = case.row, case.odds
    if verdict == FALSE_ALARM:
        return f"failed: {', '.join(row.failed_tests)}", *row.remarks, *_of_the_data(row)
    shown = list(_light_of_a_binary(case))
    signs = [*shown, *_unlike_a_planet(case, settings)]
    if verdict == OFF_TARGET:
        offset_pixels = case.evidence.centroid_offset_pixels.value
        words = [f"the centroid's shift puts the source {offset_pixels:.1f} pixels away", *signs]
    elif verdict == BINARY:
        words = signs if shown else [*signs, _prior_against(case)]
    elif verdict == CANDIDATE:
        words = (
            [f"a planet is likeliest, although: {signs[0]}", *signs[1:]] if signs else ["no sign of a binary"]
        )
        words += [*_doubts(case), *_of_a_planet(case)]
    else:
        words = [*_doubts(case), *signs] or [f"planet_probability is only {odds.planet:.2f}"]
    return *words, *row.remarks, *_of_the_data(row), *_untested(case)


def _light_of_a_binary(case: Case) -> Iterator[str]:
    evidence, period_days = case.evidence, case.row.ephemeris.period_days
    for what, sigma in ("depths", evidence.odd_even_sigma), ("times", evidence.odd_even_time_sigma):
        if sigma > NOTABLE_SIGMA:
            yield (
                f"odd and even {what} differ by {sigma:.1f} sigma, "
                f"as if the true period is double: {2 * period_days:.5f} d"
            )
    if _has_secondary(evidence) and not _is_planet_light(evidence) and not _is_the_transit_again(case):
        yield f"{_secondary(evidence)} is too deep for a planet's light ({evidence.planet_light_ppm:.0f} ppm)"
    tide = evidence.ellipsoidal_ppm
    if TIDAL_MASS_RATIOS[0] < evidence.mass_ratio < TIDAL_MASS_RATIOS[1] and tide.at_least(NOTABLE_SIGMA) > 0:
        ratio = evidence.mass_ratio
        yield f"ellipsoidal variation of {tide.value:.0f} ppm implies a mass ratio of {ratio:.2f}"


def _unlike_a_planet(case: Case, settings: Settings) -> Iterator[str]:
    evidence, fit = case.evidence, case.row.fit
    if (
        fit and fit.density_cgs.value > DENSEST_DWARF_CGS
    ):  # a white dwarf's planet may be of any size and shape
        return
    if evidence.least_grazing > 1 and not evidence.least_radius_earth < 4:
        yield f"V-shaped (impact parameter plus radius ratio at least {evidence.least_grazing:.2f})"
    if evidence.least_radius_earth > settings.priors.planet_radius_edges_earth[-1]:
        yield f"too large for a planet (at least {evidence.least_radius_earth:.0f} Earth radii)"
    elif isnan(evidence.least_radius_earth) and evidence.least_radius_ratio > NOTABLE_RADIUS_RATIO:
        yield f"too large for a planet (at least {evidence.least_radius_ratio:.2f} of the star's radius)"
    star_cgs = SUN_DENSITY_CGS * density_solar(case.star)
    if (
        fit
        and fit.density_cgs.at_least(-settings.disposition.margin_sigmas) < star_cgs / NOTABLE_DENSITY_FACTOR
    ):
        yield f"too long for this star (it needs {fit.density_cgs.value:.2g} g/cm3, not {star_cgs:.2g})"
    elif isnan(star_cgs) and fit and fit.axis_ratio.value < 2:
        yield f"too long for a planet (the orbit would be {fit.axis_ratio.value:.1f} stellar radii out)"


def _prior_against(case: Case) -> str:
    eclipses, fit, radius_solar = case.eclipses, case.row.fit, case.star.radius_solar
    kinds = {
        eclipses.companion: "a small star",
        eclipses.twins: "twin stars at twice the period",
        eclipses.blend: "a blended binary",
        eclipses.elsewhere: "a planet of another star, or wrong parameters for this one",
    }
    size = f" of {fit.radius_earth.value:.1f} Earth radii" if fit and fit.radius_earth.value > 0 else ""
    host = "" if isnan(radius_solar) else f" round a star of {radius_solar:.2g} solar radii"
    return (
        f"the prior speaks against a planet: one{size} with this "
        f"duration and shape at {case.row.ephemeris.period_days:.3g} d{host} "
        f"is rarer than {kinds[max(kinds)]}"
    )


def _doubts(case: Case) -> Iterator[str]:
    statistics, odds = case.row.statistics, case.odds
    assert statistics
    if odds.noise > NOTABLE_PROBABILITY:
        if case.evidence.background_share > 0:
            yield "the dips follow rises in the background, as scattered light makes them"
        if "follows_dumps" in case.row.flags:
            yield "the dips follow momentum dumps or the like"
        elif case.follows_orbit:
            yield "the dips keep step with the spacecraft's orbit, and are long"
        elif case.sibling == BINARY:
            yield "weak, and may be a remnant of the binary on this star"
        elif not case.evidence.background_share > 0:
            yield (
                f"noise reaches a discounted MES of {statistics.discounted_mes:.1f} "
                f"{'more' if odds.noise > odds.signal else 'less'} often than the prior "
                "puts an eclipse like this on such a star"
            )
    if odds.variability > NOTABLE_PROBABILITY:
        snr, mes = statistics.smooth_snr, statistics.mes
        yield f"a smooth wave is commoner, and fits nearly as well (S/N {snr:.1f} against {mes:.1f})"


def _of_a_planet(case: Case) -> Iterator[str]:
    if case.sibling == CANDIDATE:
        yield "likelier for having a sibling"
    if _is_the_transit_again(case):
        yield f"{_secondary(case.evidence)} equals the transit, so the true period may be half"
    elif _has_secondary(case.evidence) and _is_planet_light(case.evidence):
        yield f"{_secondary(case.evidence)} can be the planet's own occultation"


def _of_the_data(row: Vetted) -> Iterator[str]:
    if row.statistics and "few_transits" in row.flags:
        count = len(row.statistics.transits.z)
        yield f"judged from {count} transit{'s' * (count > 1)} alone"
    if "depth_differs" in row.flags:
        yield "the depth differs among segments"
    if row.aliases:
        yield f"the period may be {row.aliases[0].ephemeris.period_days:.5f} d instead: see other_periods"


def _untested(case: Case) -> Iterator[str]:
    if isnan(case.evidence.least_radius_ratio):
        yield "doubtful, since the fit failed"
    if isnan(case.star.radius_solar):
        yield "the star's radius is unknown, so it was averaged over a population"
    if isnan(case.evidence.centroid_offset_pixels.value):
        yield "no centroids to test"


def _has_secondary(evidence: Evidence) -> bool:
    sigma = NOTABLE_SIGMA if abs(evidence.secondary_phase - 0.5) < HALF_WAY else NOTABLE_SECONDARY_SIGMA
    return evidence.secondary_depth_ppm.at_least(sigma) > 0


def _is_planet_light(evidence: Evidence) -> bool:
    return not evidence.secondary_depth_ppm.at_least(2) > evidence.planet_light_ppm


def _is_the_transit_again(case: Case) -> bool:
    """As when a list gives twice a planet's period."""
    secondary, transit = case.evidence.secondary_depth_ppm, case.evidence.odd_depth_ppm
    is_equal = abs(secondary.value - transit.value) < NOTABLE_SIGMA * hypot(secondary.error, transit.error)
    is_half_way = abs(case.evidence.secondary_phase - 0.5) < HALF_WAY
    return case.odds.planet > case.odds.binary and _has_secondary(case.evidence) and is_equal and is_half_way


def _secondary(evidence: Evidence) -> str:
    depth_ppm, phase = evidence.secondary_depth_ppm.value, evidence.secondary_phase
    return f"a secondary eclipse of {depth_ppm:.0f} ppm at phase {phase:.2f}"
