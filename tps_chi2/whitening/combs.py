"""A short-period planet shows in the spectrum as a comb of harmonics, which flattening must not erase."""

import numpy as np
from scipy import special

# Chosen: what makes a comb.
LEAST_COMB_LINES = 4
CHANCE_OF_COMB = 0.003
MAX_FIRST_HARMONIC = 3
LEAST_COMB_SPACING_BINS = 4
# Chosen: a transit that fills a tenth of its orbit or more has only a few harmonics, of similar heights.
FEW_HARMONICS = 4
CHANCE_OF_FEW = 0.01
LARGEST_SHARE = 0.65


def form_a_comb(lines: np.ndarray, bins: int) -> bool:
    """Whether the lines include a run of harmonics, as a strong planet's do."""
    if len(lines) < LEAST_COMB_LINES:
        return False
    # The more lines a pulsator has, the longer the runs that they form by chance.
    crowding = min(2 * len(lines) / bins, 0.7)
    by_chance = np.log(CHANCE_OF_COMB / (MAX_FIRST_HARMONIC * len(lines))) / np.log(crowding)
    needed = max(LEAST_COMB_LINES, 1 + int(np.ceil(by_chance)))
    orders = np.arange(1, MAX_FIRST_HARMONIC + 1)[:, None]
    # Take each line as the last of a run, which predicts the others best.
    spacing = lines / (orders + needed - 1)
    expected = lines[:, None] - spacing[:, :, None] * np.arange(1, needed)
    present = np.searchsorted(lines, expected + 1) > np.searchsorted(lines, expected - 1, "right")
    return bool(np.any(present.all(axis=2) & (spacing >= LEAST_COMB_SPACING_BINS)))


def short_comb(lines: np.ndarray, height: np.ndarray) -> np.ndarray:
    """The bins of the likeliest few harmonics that include one of the lines; none if chance explains them.

    Each is judged by its rank among all the bins, so that a crowded spectrum asks for more.
    """
    own = np.arange(1, MAX_FIRST_HARMONIC + 1)[:, None, None]
    orders = np.arange(1, FEW_HARMONICS + 1)
    inner = lines[(lines >= LEAST_COMB_SPACING_BINS * MAX_FIRST_HARMONIC) & (lines < len(height) - 1)]
    if not 0 < len(inner) <= 2 * FEW_HARMONICS:  # more are a pulsator's, whose modes combine into combs
        return inner[:0]
    left, middle, right = np.log(height[inner + np.arange(-1, 2)[:, None]] + 1e-30)
    centres = inner + (left - right) / (2 * (left - 2 * middle + right) - 1e-9)
    last = len(height) - 1
    index = np.rint(centres[:, None] * orders / own).astype(int) % (2 * last)
    index = np.minimum(index, 2 * last - index)  # folded about Nyquist's frequency

    surprise = -np.log((1 + np.argsort(np.argsort(-height))) / len(height))[index] * (orders != own)
    chance = special.gammaincc(FEW_HARMONICS - 1, surprise.sum(axis=2))
    excess = np.maximum(height[index] - 1, 0)
    chance[excess.max(axis=2) > LARGEST_SHARE * excess.sum(axis=2)] = 1
    best = np.unravel_index(chance.argmin(), chance.shape)
    return index[best] if chance[best] * np.sqrt(len(inner)) < CHANCE_OF_FEW else inner[:0]
