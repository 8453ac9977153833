"""Order statistics, and the estimates made from them, which outliers do not move."""

import numpy as np

GAUSSIAN_MAD = 0.6744897501960817  # Derived: the median of |x| for a unit Gaussian
NOISE_FLOOR = 1e-7  # Derived: in relative flux, the precision of the missions' 32-bit columns


def median(values: np.ndarray) -> float:
    """The upper median of finite values; several times quicker than `np.median` on short arrays."""
    middle = len(values) // 2
    return float(np.partition(values, middle)[middle])


def exact_median(values: np.ndarray) -> float:
    """`np.median` of finite values."""
    middle = len(values) // 2
    parted = np.partition(values, middle)
    return float(parted[middle] if len(values) % 2 else (parted[:middle].max() + parted[middle]) / 2)


def robust_sigma(residuals: np.ndarray) -> float:
    """Standard deviation of the Gaussian core of values that scatter about zero."""
    return median(np.abs(residuals)) / GAUSSIAN_MAD


def highest_first(values: np.ndarray, count: int) -> np.ndarray:
    """The first `count` indices of a stable sort from the highest down, without sorting the others."""
    floor = np.partition(values, -count)[-count] if 0 < count < len(values) else -np.inf
    high = (values >= floor).nonzero()[0]
    return high[(-values[high]).argsort(kind="stable")[:count]]
