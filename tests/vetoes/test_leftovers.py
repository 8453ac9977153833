from types import SimpleNamespace

import numpy as np
import pytest
from toy_stars import preset

from tps_chi2.core.ephemeris import Ephemeris
from tps_chi2.core.results import Vetted
from tps_chi2.vetoes import repeats


@pytest.mark.parametrize(("drift_hours", "is_leftover"), [(1, True), (5, True), (12, False)])
def test_what_a_binary_leaves_may_drift_across_its_mask(drift_hours, is_leftover, monkeypatch):
    monkeypatch.setattr(repeats, "binary_flags", lambda _: ("secondary",))
    binary = Vetted(Ephemeris(2.0, 0.0, 2.0), SimpleNamespace(mes=1000))
    faint = Ephemeris(4.0 * (1 + drift_hours / 24 / 80), 0.5, 3.0)
    transits = SimpleNamespace(time_days=faint.times_of(np.arange(21)))
    signal = Vetted(faint, SimpleNamespace(mes=50, transits=transits))
    assert repeats.is_leftover(signal, binary, (0.0, 82.0), preset("default").search) == is_leftover
