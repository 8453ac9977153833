"""From a TCE to a planet candidate: the fit, the probabilities and the disposition."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

from tps_chi2.config import Settings
from tps_chi2.core.ephemeris import Ephemeris, ModelledTransits
from tps_chi2.core.errors import describe_bug
from tps_chi2.core.events import Event
from tps_chi2.core.lightcurve import LightCurve
from tps_chi2.core.planet import BINARY, CANDIDATE, FALSE_ALARM, Disposition, Fit, Measured, Probabilities
from tps_chi2.core.results import Vetted
from tps_chi2.dispositions.evidence import from_the_fit, from_the_search
from tps_chi2.dispositions.others import others_than
from tps_chi2.dispositions.verdict import dispose, dispose_event
from tps_chi2.events.pairs import circular_periods
from tps_chi2.fitting.physical import density_solar
from tps_chi2.fitting.shapes import Shapes
from tps_chi2.fitting.transit_fit import FitError, fit_transit
from tps_chi2.vetoes.near_misses import LIKELY_PLANET, improbable, is_hopeful
from tps_chi2.vetoes.repeats import OCCULTATION_OBJECTION, REPEAT_OBJECTION, repeats, same_period

STRONG_BINARY_MES = 40.0  # Chosen: what its mask leaves can then cross the threshold
WORTH_A_FIT = 0.1  # Chosen: of the probability needed. A fit seldom raises it by more.
OCCULTATION_PHASE = 0.1  # Chosen: how far from half an orbit a planet's occultation may be


@dataclass(frozen=True, eq=False)
class System:
    """All that a star shows. `cleaned` lacks its cycles and glitches."""

    rows: Sequence[Vetted]
    events: Sequence[Event]
    cleaned: LightCurve
    as_read: LightCurve

    def others_than(self, own: Vetted | Event) -> list[Ephemeris]:
        return others_than(own, self.rows, self.events, self.cleaned.span_days)


def characterise(system: System, settings: Settings) -> tuple[list[Vetted], list[Event]]:
    """The star's rows, passed or not, and its single transits, each in its order.

    An unexpected error costs only the row's disposition, and is kept with it for the star's status.
    """
    rows = list(system.rows)
    for index in sorted(range(len(rows)), key=lambda index: -_mes(rows[index])):
        try:
            rows[index] = _row(rows[index], rows, system, settings)
        except Exception as error:
            rows[index] = _broken(rows[index], error)
    return rows, [_event(event, system, settings) for event in system.events]


def _row(row: Vetted, so_far: Sequence[Vetted], system: System, settings: Settings) -> Vetted:
    """In `so_far`, the stronger rows have their dispositions."""
    if row.statistics and settings.fit.enabled:
        span_days = system.cleaned.span_days
        repeated = [each for each in so_far if repeats(row.ephemeris, each.ephemeris, span_days)]
        sibling = _telling_sibling([each for each in so_far if each not in repeated])
        may_pass = is_hopeful(row, settings) and not any(each.passed for each in repeated)
        if may_pass and (passed := _passed_if_probable(row, system, settings, sibling)):
            return passed
        # A listed row that failed is fitted only if it had too few transits to pass as surely as others.
        is_strong = row.statistics.mes >= settings.fold.mes_threshold
        if row.passed or (is_strong and "few_transits" in row.flags):
            return _unless_improbable(_fitted(row, system, settings, sibling), settings)
        if row.listing:
            return _unfitted(row, system, settings, sibling)
    return _rejected(_named_if_occultation(row, so_far)) if row.statistics and not row.passed else row


def _telling_sibling(rows: Sequence[Vetted]) -> str:
    """A strong binary leaves remnants, and planets come in systems."""
    if any(_verdict(row) == BINARY and _mes(row) > STRONG_BINARY_MES for row in rows):
        return BINARY
    return CANDIDATE if any(_verdict(row) == CANDIDATE for row in rows) else ""


def _passed_if_probable(row: Vetted, system: System, settings: Settings, sibling: str) -> Vetted | None:
    remarks = (*row.remarks, "passed for its probabilities, although tce_fap is over the limit")
    excused = replace(row, checks=tuple(check for check in row.checks if check.passed), remarks=remarks)
    if _promise(_unfitted(excused, system, settings, sibling)) < WORTH_A_FIT:
        return None
    excused = _fitted(excused, system, settings, sibling)
    return excused if _promise(excused) >= 1 else None


def _unless_improbable(row: Vetted, settings: Settings) -> Vetted:
    if not (row.disposition and (check := improbable(row, settings))):
        return row
    reasons = (f"failed: {check.name}", *row.disposition.reasons)
    return replace(
        row,
        checks=(*row.checks, check),
        disposition=replace(row.disposition, verdict=FALSE_ALARM, reasons=reasons),
    )


def _fitted(row: Vetted, system: System, settings: Settings, sibling: str) -> Vetted:
    assert row.statistics
    others = system.others_than(row)
    start, depth_ppm = row.ephemeris, row.statistics.depth_ppm
    if isinstance(model := row.removal, ModelledTransits):  # which is nearly there already
        start, depth_ppm = (
            Ephemeris(model.period_days, model.epoch_days, model.duration_hours),
            model.profile_ppm[0],
        )
    try:
        fitted = fit_transit(system.cleaned, start, depth_ppm, others)
    except FitError as error:
        return _unfitted(replace(row, fit=Fit(str(error), snr=error.snr)), system, settings, sibling)
    row = replace(row, fit=_with_honest_period(fitted.fit, row))
    evidence = from_the_search(row, system.as_read, settings)
    evidence = from_the_fit(evidence, fitted, others, system.cleaned, system.as_read, settings)
    return replace(row, disposition=dispose(row, fitted.shapes, evidence, system.cleaned, settings, sibling))


def _unfitted(row: Vetted, system: System, settings: Settings, sibling: str) -> Vetted:
    assert row.statistics
    shapes = Shapes.unfitted(row.ephemeris.duration_hours, row.statistics.depth_ppm)
    evidence = from_the_search(row, system.as_read, settings)
    return replace(row, disposition=dispose(row, shapes, evidence, system.cleaned, settings, sibling))


def _with_honest_period(fit: Fit, row: Vetted) -> Fit:
    """The period's error holds the scatter among its aliases too. One transit says nothing of it."""
    period = fit.period_days
    variance = sum(
        each.probability * (each.ephemeris.period_days - period.value) ** 2 for each in row.aliases
    )
    is_measured = row.statistics is not None and len(row.statistics.transits.z) > 1
    return replace(
        fit,
        period_days=Measured(
            period.value, math.sqrt(period.error**2 + variance) if is_measured else math.nan
        ),
    )


def _event(event: Event, system: System, settings: Settings) -> Event:
    circular = circular_periods(event, density_solar(system.cleaned.star))
    event = replace(event, periods=replace(event.periods, circular=circular))
    try:
        return _fitted_event(event, system, settings) if settings.fit.enabled else event
    except Exception as error:
        return replace(event, fit=Fit(f"broke down: {describe_bug(error)}"), error=describe_bug(error))


def _fitted_event(event: Event, system: System, settings: Settings) -> Event:
    try:
        fitted = fit_transit(system.cleaned, event.ephemeris, event.depth_ppm, system.others_than(event))
        fit, shapes = fitted.fit, fitted.shapes
    except FitError as error:
        fit, shapes = Fit(str(error)), Shapes.unfitted(event.duration_hours, event.depth_ppm)
    partner = None if event.periods.partner is None else system.events[event.periods.partner]
    return replace(
        event, fit=fit, disposition=dispose_event(event, partner, shapes, system.cleaned, settings)
    )


def _rejected(row: Vetted) -> Vetted:
    return replace(row, disposition=Disposition(FALSE_ALARM, (f"failed: {', '.join(row.failed_tests)}",)))


def _broken(row: Vetted, error: Exception) -> Vetted:
    row = replace(row, fit=Fit(f"broke down: {describe_bug(error)}"), error=describe_bug(error))
    return row if row.passed else _rejected(row)


def _named_if_occultation(row: Vetted, rows: Sequence[Vetted]) -> Vetted:
    """If it repeats a candidate's period, half an orbit later."""
    for planet in (each.ephemeris for each in rows if _verdict(each) == CANDIDATE):
        phase = (row.ephemeris.epoch_days - planet.epoch_days) / planet.period_days % 1
        if (
            row.objection == REPEAT_OBJECTION
            and same_period(row.ephemeris, planet)
            and abs(phase - 0.5) < OCCULTATION_PHASE
        ):
            return replace(row, objection=OCCULTATION_OBJECTION)
    return row


def _mes(row: Vetted) -> float:
    return row.statistics.mes if row.statistics else -math.inf


def _promise(row: Vetted) -> float:
    """Its probability over the one that it needs to pass, as a planet or as any eclipse."""
    odds = row.disposition.probabilities if row.disposition else Probabilities(0, 0, 0, 1)
    return max(odds.planet / LIKELY_PLANET, 2 * odds.signal)


def _verdict(row: Vetted) -> str:
    return row.disposition.verdict if row.disposition else ""
