"""A temperature log gives the same however it was recorded, and says when it cannot be right."""

from datetime import datetime, timedelta

import numpy as np
import pytest

import runnerload


def ramp(times):
    """In degC. Over the window of 2 to 9 s it runs from 32 to 39."""
    return 30 + np.asarray(times, dtype=float)


def logged(unit, times, values, entry='unit = "degC"', file="", heading="time [s],oil"):
    rows = [f"{time},{'' if np.isnan(x) else x}" for time, x in zip(times, values, strict=True)]
    (unit.folder / "log.csv").write_text("\n".join([heading, *rows, ""]), encoding="utf-8")
    unit.edit('["steady.h5"]', f'["steady.h5", {{ path = "log.csv"{file and ", "}{file} }}]')
    channel = f'{{ channel = "oil"{entry and ", "}{entry} }}'
    unit.put("bearings.turbine", 'clearance_per_kelvin = "-1 um/K"')
    return unit.put("runs.steady", f"temperatures = {{ turbine = {channel} }}")


def steady(unit):
    result = runnerload.analyze(unit.write(), budget=False)
    assert result.warnings == ()
    return result.runs["steady"]


FAST, SECONDS = np.arange(0, 10, 0.01), np.arange(11.0)
HOLES = np.isin(SECONDS, [0, 4, 5, 10])
FORMS = {
    "two samples": ([0, 10], ramp([0, 10])),
    "uneven": ([-13, 3.3, 4, 17], ramp([-13, 3.3, 4, 17])),
    "whole kelvins": (FAST, np.round(ramp(FAST))),
    "noisy": (FAST, ramp(FAST) + 0.3 * np.random.default_rng(0).standard_normal(FAST.size)),
    "dropouts": (SECONDS, np.where(HOLES, np.nan, ramp(SECONDS))),
    "a blank end": (SECONDS, np.where(SECONDS > 9, np.nan, ramp(SECONDS))),
    "kelvin": (SECONDS, ramp(SECONDS) + 273.15, 'unit = "K"'),
    "fahrenheit": (SECONDS, ramp(SECONDS) * 1.8 + 32, 'unit = "degF"'),
    "the file's unit": (SECONDS, ramp(SECONDS) * 1.8 + 32, "", "", "time [s],oil [°F]"),
    "a low reading": (SECONDS, ramp(SECONDS) - 4, 'unit = "°C", offset = "4 K"'),
    "another clock": (SECONDS + 500, ramp(SECONDS), 'unit = "degC"', 'offset = "-500 s"'),
    "open elsewhere": ([-9, 0, 10, 20], [1372, 30, 40, 1372]),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_of_a_log_gives_the_same(unit, form):
    expected = steady(logged(unit, FAST, ramp(FAST))).elrf
    run = steady(logged(unit.reset(), *FORMS[form]))
    assert run.films["turbine"].temperature == pytest.approx(273.15 + 35.5, abs=0.05)
    assert run.elrf == pytest.approx(expected, rel=2e-3)


def test_a_logger_s_coarse_steps_leave_no_trace_in_the_force(unit):
    expected = steady(logged(unit, FAST, ramp(FAST))).loads.runner_force
    found = steady(logged(unit.reset(), *FORMS["whole kelvins"])).loads.runner_force
    assert np.abs(found - expected).max() < 0.002 * np.abs(expected).max()


def test_a_constant_channel_is_its_value_and_leaves_the_window_alone(unit):
    unit.edit('window = ["2 s", "9 s"]', "")
    run = steady(logged(unit, [2, 7], [35, 35]))
    expected = steady(unit.edit('{ channel = "oil", unit = "degC" }', '"35 degC"'))
    assert (run.elrf, run.window) == (pytest.approx(expected.elrf, rel=1e-12), expected.window)


def test_a_log_with_timestamps_may_start_long_before_the_run(unit):
    def stamps(times):
        return [
            (datetime(2024, 5, 17, 12) + timedelta(seconds=t)).isoformat(" ", "milliseconds")
            for t in times
        ]

    channels = dict(unit.runs["steady"])
    rows = zip(stamps(channels.pop("time")), *channels.values(), strict=True)
    lines = [",".join(map(str, row)) for row in (["time", *channels], *rows)]
    (unit.folder / "steady.csv").write_text("\n".join(lines))
    times = np.arange(-3600.0, 60, 10)
    logged(unit, stamps(times), np.clip(ramp(times), 20, 60), heading="time,oil")
    run = steady(unit.edit('"steady.h5"', '"steady.csv"'))
    assert run.films["turbine"].temperature == pytest.approx(273.15 + 35.5, abs=0.05)


def but(time, value):
    return np.where(time == SECONDS, value, ramp(SECONDS))


WARNED = {
    "reads 1372 degC at 5.000 s": (SECONDS, but(5, 1372)),
    "jumps by up to 36 K at 5.000": (SECONDS, but(5, 0)),
    "reads 0 degC at 2.0 s, which is unusual": (SECONDS, 0 * SECONDS),
    "has readings from 0.0 to 4.0 s": (SECONDS[:5], ramp(SECONDS[:5])),
    "has no reading for 60 s": ([-3, -2, -1, 0, 60, 61], [30] * 6),
    "gives its unit as 'degF'": (SECONDS, ramp(SECONDS), 'unit = "degC"', "", "time,oil [degF]"),
}
REFUSED = {
    "reads 850 degC": (SECONDS, 850 + 0 * SECONDS),
    "outside -30 to 200 degC. Check its unit": (SECONDS, ramp(SECONDS), 'unit = "K"'),
    "has readings from 500.0 to 510.0 s": (SECONDS + 500, ramp(SECONDS)),
    "has no reading.": (SECONDS, np.inf * 0 + SECONDS),
    "the time runs backward": ([0, 6, 5, 10], [30] * 4),
    "gives no unit of temperature": (SECONDS, ramp(SECONDS), ""),
}


@pytest.mark.parametrize("words", [*WARNED, *REFUSED])
def test_a_doubtful_log_is_named(unit, words):
    found = runnerload.check(logged(unit, *(WARNED | REFUSED)[words]).write())
    messages = found.warnings if words in WARNED else found.errors
    assert bool(found.errors) == (words in REFUSED)
    assert any(words in m and "runs.steady.temperatures.turbine" in m for m in messages), found
