"""The plots against time, period and the star's cycle. Each function fills axes that it is given."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import LogLocator, NullFormatter, StrMethodFormatter

from tps_chi2.core.cycle import Cycle
from tps_chi2.core.ephemeris import Ephemeris, TtvEphemeris
from tps_chi2.core.lightcurve import HOURS_PER_DAY, LightCurve
from tps_chi2.fitting.stretches import clear_of
from tps_chi2.report.drawing import (
    AMBER,
    BLUE,
    GREY,
    INK,
    PALE,
    SAND,
    VERMILION,
    caption,
    dot_size,
    dots,
    flux_unit,
    marker_size,
    say_empty,
)
from tps_chi2.report.evidence import Evidence, Replay
from tps_chi2.report.periodogram import period_peaks
from tps_chi2.report.time_axis import label_segments
from tps_chi2.report.wording import clock_name, other_periods

ENVELOPE_COLUMNS = 1200
SES_HEADROOM, NOISE_SES = 2.0, 4.0
MINUTES_PER_DAY = 60 * HOURS_PER_DAY


def draw_light_curve(
    axes: Axes, light_curve: LightCurve, ephemeris: Ephemeris, others: Sequence[Ephemeris], replay: Replay
) -> None:
    time_days, flux_ppm = known_points(light_curve)
    own = (
        np.abs(ephemeris.offset_days(time_days)) < max(ephemeris.duration_days, light_curve.cadence_days) / 2
    )
    masked = ~clear_of(others, time_days, light_curve.cadence_days) & ~own

    # Flares and other signals may run off the panel; this signal's own cadences may not.
    low, high = np.percentile(flux_ppm[~masked], [0.3, 99.8])
    low, high = flux_ppm[own].min(initial=low), flux_ppm[own].max(initial=high)
    unit, scale = flux_unit(high - low)
    size, foot = min(dot_size(len(time_days) // 3), 2.5), axes.get_xaxis_transform()
    dots(axes, time_days[~masked], scale * flux_ppm[~masked], GREY, size)
    if masked.any():
        dots(axes, time_days[masked], scale * flux_ppm[masked], SAND, 1.3 * size, "other signals")
    centres = time_days[own] - ephemeris.offset_days(time_days[own])
    times = np.unique(centres.round(4))  # of the transits with data
    dots(axes, time_days[own], scale * flux_ppm[own], BLUE, max(size, 0.5 * marker_size(times)), "in transit")
    axes.plot(times, np.full(len(times), 0.04), "^", color=BLUE, ms=marker_size(times), mew=0, transform=foot)
    if repairs := [glitch.time_days for glitch in replay.cleaned.glitches]:
        axes.plot(repairs, [0.78] * len(repairs), "v", c=INK, ms=4, mew=0, transform=foot, label="repaired")
    room = max(high - low, 1e-3)
    axes.set(ylim=(scale * (low - 0.16 * room), scale * (high + 0.25 * room)), ylabel=f"Flux ({unit})")
    axes.locator_params("y", nbins=3)
    label_segments(axes, light_curve)
    caption(axes, "Light curve" + ", without the star's cycle" * bool(replay.cycle))


def known_points(light_curve: LightCurve) -> tuple[np.ndarray, np.ndarray]:
    """Time in days and flux in ppm."""
    time_days = np.concatenate([segment.time_days for segment in light_curve.segments])
    flux_ppm = 1e6 * np.concatenate([segment.flux for segment in light_curve.segments])
    return time_days[np.isfinite(flux_ppm)], flux_ppm[np.isfinite(flux_ppm)]


def draw_single_events(axes: Axes, evidence: Evidence) -> None:
    series = evidence.series
    ses = np.where(series.denominator > 0, series.ses(), np.nan)
    starts = np.arange(0, len(ses), max(np.isfinite(ses).sum() // ENVELOPE_COLUMNS, 1))
    extremes = np.column_stack([np.fmin.reduceat(ses, starts), np.fmax.reduceat(ses, starts)])
    axes.plot(np.repeat(series.times_of(starts), 2), extremes.ravel(), c=GREY, lw=0.5)
    samples = series.transit_samples(evidence.ephemeris)
    times = series.times_of(samples)
    dots(axes, times, ses[samples], BLUE, marker_size(times), "at the transits")
    # A glitch elsewhere may run off the panel.
    reach = SES_HEADROOM * np.nanmax(np.abs(ses[samples]), initial=NOISE_SES)
    low, high = np.clip([np.nanmin(ses, initial=0), np.nanmax(ses, initial=1)], -reach, reach)
    axes.set(ylim=(low - 0.1 * (high - low), high + 0.15 * (high - low)), ylabel="SES (σ)")
    axes.locator_params("y", nbins=2)
    caption(axes, f"Single event statistic at {series.duration_hours:.3g} h")


def draw_shares(axes: Axes, evidence: Evidence) -> None:
    times, z, q = evidence.transits.time_days, evidence.transits.z, evidence.transits.q
    expected, sigma = q * z.sum(), np.sqrt(q * (1 - q))
    size = marker_size(times)
    axes.axhline(0, color=PALE, lw=0.6)
    axes.vlines(times, expected - sigma, expected + sigma, color=VERMILION, alpha=0.3, lw=1.3 * size)
    axes.plot(times, expected, "_", color=VERMILION, ms=2.2 * size, label="expected, ±1σ")
    dots(axes, times, z, BLUE, size, "observed")
    axes.set(xlabel=f"Time ({clock_name(evidence.light_curve.time_offset_bjd)}, days)", ylabel="Share (σ)")
    axes.margins(y=0.12)
    axes.locator_params("y", nbins=2)
    caption(axes, "Each transit's share of the signal: the terms of χ²(2)")


def draw_periods(axes: Axes, evidence: Evidence) -> None:
    settings, period_days = evidence.settings.fold, evidence.ephemeris.period_days
    periods, mes = period_peaks(evidence.series, evidence.ephemeris, settings)
    judged_mes = evidence.row["tce_max_mult_ev"]
    axes.vlines(periods, 0, mes, color=GREY, lw=0.6)
    axes.axhline(settings.mes_threshold, color=VERMILION, lw=0.9, ls="--")
    axes.plot(period_days, judged_mes, "o", mfc="none", mec=BLUE, mew=1.2, ms=6)
    if rivals := other_periods(evidence.row):
        axes.plot(rivals, [judged_mes] * len(rivals), "v", color=AMBER, ms=4, mew=0, label="other periods")
    shortest, longest = periods.min(initial=period_days / 1.2), periods.max(initial=period_days * 1.2)
    top = 1.12 * max(mes.max(initial=judged_mes), settings.mes_threshold)
    axes.set(xscale="log", xlim=(shortest, longest), ylim=(min(0, 1.2 * judged_mes), top))
    axes.set(xlabel="Period (days)", ylabel="MES (σ)")
    axes.xaxis.set_major_locator(LogLocator(subs=(1,) if longest > 300 * shortest else (1, 3)))
    axes.xaxis.set_major_formatter(StrMethodFormatter("{x:g}"))
    axes.xaxis.set_minor_formatter(NullFormatter())
    caption(axes, "MES by period (rough scan)")


def draw_timing(axes: Axes, evidence: Evidence) -> None:
    """The transits that could be timed, and the delays that the row was judged along."""
    ephemeris, timed = evidence.ephemeris, evidence.replay.star.times_of(evidence.row)
    unit, scale = (
        ("h", HOURS_PER_DAY) if (evidence.row["ttv_amplitude"] or 0) > 2 else ("min", MINUTES_PER_DAY)
    )
    axes.axhline(0, color=PALE, lw=0.6)
    if isinstance(ephemeris, TtvEphemeris):
        numbers = ephemeris.transit_numbers(*evidence.light_curve.span_days)
        delays = scale * ephemeris.delays_days(numbers)
        axes.plot(ephemeris.times_of(numbers), delays, color=VERMILION, lw=1.3, label="model")
    elif not timed:
        say_empty(axes, "no times were recorded")
    if timed:
        names = "transit_number", "transit_oc", "transit_time_err"
        numbers, late_days, error_days = (np.array([each[name] for each in timed], float) for name in names)
        times = ephemeris.times_of(numbers)
        size = min(marker_size(times), 3.5)
        axes.errorbar(times, scale * late_days, scale * error_days, fmt="o", c=BLUE, ms=size, mew=0, lw=0.5)
    axes.set(xlabel=f"Time ({clock_name(evidence.light_curve.time_offset_bjd)})", ylabel=f"O − C ({unit})")
    axes.locator_params(nbins=4)
    caption(axes, "Transit times")


def draw_cycle(axes: Axes, as_read: LightCurve, cycle: Cycle) -> None:
    """The fullest segment as read, since the cycle drifts from one to the next."""
    segment = max(as_read.segments, key=lambda each: np.isfinite(each.flux).sum())
    period_days = cycle.period_days
    low, high = 1e6 * np.nanpercentile(segment.flux, [0.1, 99.9])
    unit, scale = flux_unit(high - low)
    phase = ((segment.time_days - segment.time_days[0]) / period_days) % 1
    dots(axes, phase, 1e6 * scale * segment.flux, GREY, 1.2)
    margin = 0.1 * max(high - low, 1e-3)
    axes.set(xlim=(0, 1), ylim=(scale * (low - margin), scale * (high + margin)))
    axes.set(xlabel=f"Phase at {period_days:.5g} d", ylabel=unit)
    axes.locator_params(nbins=4)
    caption(axes, "The star's own cycle")
