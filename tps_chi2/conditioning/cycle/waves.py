"""Sums of harmonics, fitted and evaluated without a matrix of them all: each follows from the one before."""

import numpy as np
from scipy import linalg

from tps_chi2.core.compiled import kernel
from tps_chi2.core.vectors import lanes, load, load_padded, store, zeros

Turns = tuple[np.ndarray, np.ndarray]  # the cosine and sine of each phase


def turns(phase: np.ndarray) -> Turns:
    angle = 2 * np.pi * (phase - np.rint(phase))
    return np.cos(angle), np.sin(angle)


def sum_at(at: Turns, amplitude: np.ndarray) -> np.ndarray:
    """The real part of Σ amplitude_k exp(2πi k phase), for k from 1."""
    return _horner(*at, amplitude.astype(complex).view(float))


def fit(at: Turns, values: np.ndarray, weight: np.ndarray, count: int, ridge: float) -> np.ndarray:
    """The amplitudes of `count` harmonics. A product of two harmonics is made of their sum and difference."""
    sums, pull = _moments(*at, weight, 2 * count).view(complex), _moments(*at, weight * values, count)[2:]
    orders = np.arange(1, count + 1)
    plus, minus = sums[orders[:, None] + orders], linalg.toeplitz(sums[:count])
    blocks = [[(minus + plus).real, (plus - minus).imag], [(plus + minus).imag, (minus - plus).real]]
    normal = np.transpose(blocks, (2, 0, 3, 1)).reshape(2 * count, -1) / 2
    return np.linalg.solve(normal + ridge * np.eye(2 * count), pull).view(complex).conj()


def table(at: Turns, orders: np.ndarray) -> np.ndarray:
    """A row for the cosine and then the sine of each of these harmonics, which are in rising order."""
    first = power = at[0] + 1j * at[1]
    rows = []
    for order in range(1, orders[-1] + 1):
        if order in orders:
            rows += [power.real, power.imag]
        power = power * first
    return np.array(rows)


def load_kernels() -> None:
    """Compile or load them: a star without a cycle never calls them."""
    at = turns(np.zeros(1))
    sum_at(at, fit(at, np.ones(1), np.ones(1), 1, 1.0))


@kernel
def _horner(cosine: np.ndarray, sine: np.ndarray, amplitude: np.ndarray) -> np.ndarray:
    """`amplitude` holds pairs of real and imaginary parts."""
    out = np.empty(len(cosine) + lanes(cosine))
    for n in range(0, len(cosine), lanes(cosine)):
        c, s = load_padded(cosine, n), load_padded(sine, n)
        real = imaginary = zeros(cosine)
        for k in range(len(amplitude) - 2, -1, -2):
            real, imaginary = real + amplitude[k], imaginary + amplitude[k + 1]
            real, imaginary = real * c - imaginary * s, real * s + imaginary * c
        store(out, n, real)
    return out[: len(cosine)]


@kernel
def _moments(cosine: np.ndarray, sine: np.ndarray, weight: np.ndarray, highest: int) -> np.ndarray:
    """Σ weight exp(2πi k phase) for k from 0, as pairs of real and imaginary parts."""
    width = lanes(cosine)
    by_lane, sums = np.zeros(2 * (highest + 1) * width), np.zeros(2 * (highest + 1))
    for n in range(0, len(cosine), width):
        c, s = load_padded(cosine, n), load_padded(sine, n)
        real, imaginary = load_padded(weight, n), zeros(cosine)
        for at in range(0, len(by_lane), 2 * width):
            store(by_lane, at, load(by_lane, at) + real)
            store(by_lane, at + width, load(by_lane, at + width) + imaginary)
            real, imaginary = real * c - imaginary * s, real * s + imaginary * c
    for k in range(len(by_lane)):
        sums[k // width] += by_lane[k]
    return sums
