"""One pass over a star: fold what is not yet masked, and judge the candidates from the strongest down."""

from collections.abc import Sequence
from contextlib import nullcontext
from dataclasses import dataclass, replace
from itertools import chain

from tps_chi2.conditioning.fine_view import fine_view
from tps_chi2.config import Settings
from tps_chi2.core.ephemeris import Ephemeris
from tps_chi2.core.events import LoneEvent
from tps_chi2.core.lightcurve import LightCurve
from tps_chi2.core.results import Vetted
from tps_chi2.core.threads import meanwhile
from tps_chi2.detection.coarse import Scanner
from tps_chi2.detection.fold import (
    Candidate,
    Candidates,
    above_the_noise,
    at_other_durations,
    fold_from,
    joined,
)
from tps_chi2.pipeline.cleaning import Cleaned, Look, look_at, look_past_giants, masks_of
from tps_chi2.pipeline.lone_events import lone_transits, transits_to_mask
from tps_chi2.pipeline.timing import Times, timed
from tps_chi2.vetoes.checks import is_near_miss
from tps_chi2.vetoes.judge import judge
from tps_chi2.vetoes.own_cycle import without_echoes
from tps_chi2.vetoes.repeats import likelier_fraction
from tps_chi2.vetoes.screen import is_hopeless

NOTABLE_MES = 7.1  # Paper: the threshold. A weaker candidate with no hope is not worth a row.
WIDE_DUTY_CYCLE = 0.14  # Chosen: wider than the transit of a planet 2.5 stellar radii out
WIDE_ECLIPSE_MES = 40.0  # Chosen: a weaker one does not raise its own noise, and its period is less sure


@dataclass(frozen=True, eq=False)
class Pass:
    """`look` is at the working cadence. Without a `winner`, `rejected` holds those that were judged."""

    look: Look
    masked: tuple[Ephemeris, ...]
    found: Candidates
    winner: Vetted | None
    rejected: tuple[Vetted, ...]


class View:
    """The star at one cadence, with the durations that suit it. It keeps its scans from pass to pass."""

    def __init__(self, light_curve: LightCurve, settings: Settings) -> None:
        self.light_curve, self.settings = light_curve, above_the_noise(settings, light_curve)
        self.scanner = Scanner(self.settings.fold)


class Searcher:
    """Searches one star, at the working cadence and at the file's own, pass after pass.

    Attributes:
        giants: The large lone events met so far, which stay masked.
    """

    def __init__(self, cleaned: Cleaned, settings: Settings, unmasked: Look | None = None) -> None:
        self._settings, self._eclipse, self._unmasked = settings, cleaned.eclipse, unmasked
        self.giants: list[LoneEvent] = []
        self._views = [View(cleaned.light_curve, settings)]
        if fine := fine_view(cleaned.light_curve, settings):
            self._views.append(View(fine.light_curve, fine.settings))

    def search(self, signals: Sequence[Ephemeris]) -> Pass:
        """With these signals masked. Two giants that prove to be no planet's are then masked too."""
        settings = self._settings
        latest = self._search(signals)
        if latest.winner or settings.fold.min_transits > 2:
            return latest
        without_pairs = replace(settings, fold=replace(settings.fold, min_transits=3))
        if not (pairs := transits_to_mask(latest.look.whitened, latest.look.events, without_pairs)):
            return latest
        self.giants += pairs
        return self._search(signals)

    def _search(self, signals: Sequence[Ephemeris]) -> Pass:
        settings, (working, *finer) = self._settings, self._views
        masked = (*signals, *masks_of(self.giants, settings))
        look, giants = look_past_giants(working.light_curve, settings, masked, self._unmasked)
        self._unmasked = None
        self.giants += giants
        masked += masks_of(giants, settings)
        looks = [look, *(look_at(view.light_curve, view.settings, masked) for view in finer)]
        found = self._folded(looks)
        candidates: Sequence[Candidate] = found.candidates
        if settings.veto.reject_smooth:
            candidates = without_echoes(candidates, working.light_curve)
        judged = (not signals and self._wide_eclipse(look)) or self._judged(candidates, looks)
        verdicts = [replace(each, masked=masked) for each in judged]
        winner = next((each for each in verdicts if each.passed), None)
        return Pass(look, masked, found, winner, () if winner else tuple(verdicts))

    def _folded(self, looks: Sequence[Look]) -> Candidates:
        views, look = list(zip(self._views, looks, strict=True)), looks[0]
        scans = [
            (view.scanner.find_triggers(own.events.series), own.events, view.settings) for view, own in views
        ]
        # Refining leaves Python's lock free, so the hunt that follows the last pass can be done beside it.
        with meanwhile(lambda: lone_transits(look.whitened, look.events, self.giants, [], self._settings)):
            return joined([fold_from(*scan) for scan in scans])

    def _wide_eclipse(self, look: Look) -> list[Vetted]:
        """The whitener takes a wide eclipse for noise, and the fold would then find only its corners."""
        eclipse, settings = self._eclipse, self._settings
        if eclipse is None or eclipse.duration_days < WIDE_DUTY_CYCLE * eclipse.period_days:
            return []
        is_asked_for = settings.fold.min_period_days <= eclipse.period_days <= settings.fold.max_period_days
        if not is_asked_for or eclipse.duration_hours < min(settings.whiten.durations_hours):
            return []
        verdict = judge(
            look.whitened, replace(eclipse, duration_hours=round(eclipse.duration_hours, 2)), settings
        )
        if not (verdict.passed and verdict.statistics and verdict.statistics.mes > WIDE_ECLIPSE_MES):
            return []
        with_times = timed(verdict, look.whitened, settings, look.events)  # which may slide on to a corner
        return [
            with_times if with_times.ephemeris.duration_hours == verdict.ephemeris.duration_hours else verdict
        ]

    def _judged(self, candidates: Sequence[Candidate], looks: Sequence[Look]) -> list[Vetted]:
        """The strongest candidate that passes every test, or else those that were judged, strongest first."""
        settings, span = self._settings, looks[0].events.light_curve.span_days
        look_for = {one.duration_hours: look for look in looks for one in look.events.series}
        series = {one.duration_hours: one for look in looks for one in look.events.series}
        hopeful = (
            each
            for each in candidates[1:]
            if not is_hopeless(each, series[each.ephemeris.duration_hours], settings)
        )
        notable = (each for each in candidates[: settings.search.max_rejected] if each.mes >= NOTABLE_MES)
        verdicts: dict[Candidate, Vetted] = {}
        for candidate in chain(candidates[:1], hopeful, notable):
            if candidate not in verdicts:
                look = look_for[candidate.ephemeris.duration_hours]
                times = Times(candidate.ephemeris, look.whitened, settings, look.events)
                with nullcontext() if verdicts else meanwhile(times.work_ahead):
                    verdict = judge(look.whitened, candidate.ephemeris, settings)
                if verdict.passed and (faster := likelier_fraction(candidate, candidates, span, settings)):
                    its_look = look_for[faster.ephemeris.duration_hours]
                    rival = judge(its_look.whitened, faster.ephemeris, settings)
                    if rival.passed and _chance(rival) < _chance(verdict):
                        verdict = rival
                        times = Times(faster.ephemeris, its_look.whitened, settings, its_look.events)
                if verdict.passed or not verdicts:  # the strongest may have failed only for its varying times
                    verdict = times.added_to(verdict)
                if verdict.passed:
                    return [verdict]
                verdicts[candidate] = verdict
        rejected = [verdicts[each] for each in candidates if each in verdicts]
        closest = min((each for each in rejected if is_near_miss(each.checks)), key=_chance, default=None)
        if closest and (saved := _second_look(closest, look_for[closest.ephemeris.duration_hours], settings)):
            return [saved]
        return _worth_reporting(rejected, settings)


def _second_look(near_miss: Vetted, look: Look, settings: Settings) -> Vetted | None:
    """The fold gives each signal the duration with the highest MES, but the tests may prefer another."""
    for other in at_other_durations(near_miss.ephemeris, look.events.series, settings.fold):
        if (verdict := judge(look.whitened, other.ephemeris, settings)).passed:
            return timed(verdict, look.whitened, settings, look.events)
    return None


def _worth_reporting(rejected: list[Vetted], settings: Settings) -> list[Vetted]:
    """The strongest, in order, but with the one that came closest to passing among them."""
    most = settings.search.max_rejected
    near_misses = [each for each in rejected if each.failed_tests == ("false_alarm",)]
    closest = min(near_misses, key=_chance, default=None)
    if most < 2 or closest is None or closest in rejected[:most]:
        return rejected[:most]
    return [*rejected[: most - 1], closest]


def _chance(vetted: Vetted) -> float:
    return vetted.statistics.false_alarm_probability if vetted.statistics else 1.0
