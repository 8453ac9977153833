"""De-emphasise the cadences beside long gaps and spacecraft disturbances."""

import math

import numpy as np

from tps_chi2.config.science import ConditionSettings
from tps_chi2.core.compiled import kernel
from tps_chi2.core.lightcurve import Segment


def deemphasis_weights(segment: Segment, cadence_days: float, settings: ConditionSettings) -> np.ndarray:
    """Weights that rise from 0 at an interruption to 1 a ramp's length away, on the curve NASA used."""
    long_gap = max(1.0, settings.long_gap_days / cadence_days)
    ramps = settings.edge_ramp_days / cadence_days, settings.disturbance_ramp_days / cadence_days
    return _weights(np.isfinite(segment.flux), np.array(segment.disturbed, bool), long_gap, *ramps)


@kernel
def _weights(
    seen: np.ndarray, disturbed: np.ndarray, long_gap: float, edge_ramp: float, disturbance_ramp: float
) -> np.ndarray:
    """Lengths are in cadences. The segment is swept forwards and then backwards."""
    weights, length = np.empty(len(seen)), len(seen)
    for backwards in (False, True):
        edge, last_seen = -1, -1  # the segment's end is an edge, and a gap there is not another
        disturbance = -disturbance_ramp  # too long ago to count
        for step in range(length):
            n = length - 1 - step if backwards else step
            if seen[n]:
                if last_seen >= 0 and step - 1 - last_seen >= long_gap:
                    edge = step - 1
                last_seen = step
            if disturbed[n]:
                disturbance = float(step)
            progress = weights[n] if backwards else 1.0
            if step - edge < edge_ramp:
                progress = min(progress, (step - edge) / edge_ramp)
            if step - disturbance < disturbance_ramp:
                progress = min(progress, (step - disturbance) / disturbance_ramp)
            if backwards and progress < 1:
                progress += (1 - progress) * (1 - math.exp(-2 * progress))
            weights[n] = progress * seen[n]
    return weights
