"""The order in which candidates are judged, with the verdicts scripted."""

from types import SimpleNamespace

import pytest
from toy_stars import noise_star, preset

from tps_chi2.core.ephemeris import Ephemeris
from tps_chi2.core.results import Check, Vetted
from tps_chi2.detection.fold import Candidate
from tps_chi2.pipeline import judging
from tps_chi2.pipeline.cleaning import look_at

SETTINGS = preset("default", "whiten.durations_hours=[5,6]")
STRONGEST = Candidate(Ephemeris(60.0, 110.0, 5.0), 7.3)
LONGER = Candidate(Ephemeris(60.0, 110.0, 6.0), 7.28)
HALF = Candidate(Ephemeris(30.0, 110.0, 5.0), 7.26)
OTHER = Candidate(Ephemeris(47.0, 105.0, 5.0), 7.2)


@pytest.fixture
def run(monkeypatch):
    def scripted(candidates, chances, hopeless=()):
        judged = []

        def judge(_whitened, ephemeris, _settings):
            (candidate,) = (each for each in chances if each.ephemeris == ephemeris)
            judged.append(candidate)
            check = Check("false_alarm", chances[candidate], 0.01, is_ceiling=True)
            return Vetted(ephemeris, SimpleNamespace(false_alarm_probability=check.value), (check,))

        monkeypatch.setattr(judging, "judge", judge)
        monkeypatch.setattr(judging, "timed", lambda verdict, *_: verdict)
        monkeypatch.setattr(judging, "is_hopeless", lambda candidate, *_: candidate in hopeless)
        monkeypatch.setattr(judging, "at_other_durations", lambda *_: [LONGER])
        verdicts = judging.Judging(candidates, [look_at(noise_star(1), SETTINGS)], SETTINGS).verdicts()
        return judged, [verdict.ephemeris for verdict in verdicts]

    return scripted


def test_the_hopeless_are_judged_last_and_listed_by_strength(run):
    candidates = [STRONGEST, HALF, OTHER]
    judged, listed = run(candidates, dict.fromkeys(candidates, 0.9), hopeless=[HALF])
    assert judged == [STRONGEST, OTHER, HALF]
    assert listed == [each.ephemeris for each in candidates]


def test_a_second_look_gives_way_to_a_likelier_fraction_that_was_passed_over(run, monkeypatch):
    monkeypatch.setattr(judging, "NOTABLE_MES", 10)
    _, listed = run([STRONGEST, HALF], {STRONGEST: 0.02, LONGER: 0.005, HALF: 0.001}, hopeless=[HALF])
    assert listed == [HALF.ephemeris]


def test_a_fraction_that_has_failed_is_not_judged_again(run):
    judged, listed = run([STRONGEST, HALF], {STRONGEST: 0.02, LONGER: 0.005, HALF: 0.5})
    assert judged == [STRONGEST, HALF, LONGER]
    assert listed == [LONGER.ephemeris]
