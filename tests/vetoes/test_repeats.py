import pytest
from toy_stars import preset

from tps_chi2.core.ephemeris import Ephemeris
from tps_chi2.detection.fold import Candidate
from tps_chi2.vetoes.repeats import likelier_fraction

WINNER = Candidate(Ephemeris(60.0, 10.0, 5.0), 7.0)


@pytest.mark.parametrize(
    ("period_days", "epoch_days", "mes", "config", "is_likelier"),
    [
        (30.0, 40.0, 6.95, "default", True),
        (20.0, 10.0, 6.95, "default", True),
        (30.0, 40.0, 6.0, "default", False),  # the transits between are not there
        (30.0, 25.0, 6.95, "default", False),  # another planet, in resonance
        (1.0, 10.0, 6.95, "default", False),  # meets so few transits by chance
        (120.0, 10.0, 6.99, "default", False),
        (30.0, 40.0, 6.95, "paper", False),
    ],
)
def test_a_fraction_of_the_period_needs_the_same_transits_and_nearly_the_mes(
    period_days, epoch_days, mes, config, is_likelier
):
    rival = Candidate(Ephemeris(period_days, epoch_days, 5.0), mes)
    assert likelier_fraction(WINNER, [WINNER, rival], (0, 400), preset(config)) == (
        rival if is_likelier else None
    )


def test_the_likeliest_of_several_fractions_is_taken():
    half, quarter = Candidate(Ephemeris(30.0, 10.0, 5.0), 6.96), Candidate(Ephemeris(15.0, 10.0, 5.0), 6.95)
    assert likelier_fraction(WINNER, [WINNER, half, quarter], (0, 400), preset("default")) == quarter
