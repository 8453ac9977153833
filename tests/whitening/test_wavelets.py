import numpy as np
import pytest
import pywt
from hypothesis import given, settings
from hypothesis import strategies as st

from tps_chi2.whitening import wavelets


@pytest.mark.parametrize("length", [256, 1024])
def test_bands_are_pywavelets_stationary_transform_up_to_a_shift(length):
    series = np.random.default_rng(0).normal(size=length)
    bands = wavelets.transform(series)
    remainder, *details = pywt.swt(series, "db6", len(bands) - 1, trim_approx=True)
    for ours, theirs in zip(bands, [*details[::-1], remainder], strict=True):
        assert min(np.abs(np.roll(theirs, shift) - ours).max() for shift in range(length)) < 1e-4


@settings(derandomize=True, deadline=None, max_examples=20)
@given(blocks=st.integers(2, 90), seed=st.integers(0, 1000))
def test_transform_inverts_and_keeps_dot_products(blocks, seed):
    x, y = np.random.default_rng(seed).normal(size=(2, 64 * blocks))
    x_bands, y_bands = wavelets.transform(x), wavelets.transform(y)
    np.testing.assert_allclose(wavelets.inverse_transform(x_bands), x, atol=1e-4)
    np.testing.assert_allclose(wavelets.band_components(x).sum(axis=0), x, atol=1e-4)
    by_band = np.sum(x_bands * y_bands, axis=1)
    assert wavelets.band_weights(len(x_bands)) @ by_band == pytest.approx(x @ y, abs=1e-2)


def test_bands_line_up_in_time_with_the_flux():
    energy = wavelets.transform(np.eye(1, 8192, 4096)[0])[:7] ** 2
    centres = energy @ np.arange(8192) / energy.sum(axis=1)
    assert np.all(np.abs(centres - 4096) <= 2 ** np.arange(7))


def test_band_energies_are_those_of_the_transformed_pulse():
    pulse = np.hanning(13)
    bands = wavelets.transform(np.pad(pulse, (0, 1024 - 13)))
    expected = wavelets.band_weights(len(bands)) * np.sum(bands**2, axis=1)
    np.testing.assert_allclose(wavelets.band_energies(pulse, 1024), expected, atol=1e-5)


@pytest.mark.parametrize("length", [256, 1000, 3136])
def test_a_gain_acts_on_each_row_and_band_as_in_numpy(length):
    rng = np.random.default_rng(length)
    rows, gain = rng.normal(size=(3, length)), rng.uniform(0.2, 2, 513)
    spectra = np.fft.rfft(rows) * np.interp(np.fft.rfftfreq(length), np.linspace(0, 0.5, 513), gain)
    np.testing.assert_allclose(wavelets.apply_gain(rows, gain), np.fft.irfft(spectra), atol=1e-5)
    by_band = np.fft.irfft(spectra[0] * wavelets.band_responses(length))
    np.testing.assert_allclose(wavelets.band_components(rows[0], gain), by_band, atol=1e-5)
