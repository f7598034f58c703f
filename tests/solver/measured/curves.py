"""Exact curves of a capacitor behind a resistor."""

from pathlib import Path

import numpy as np

from slitpore.measured import Record

FAULTS = Path(__file__).parents[2] / "app/files/faults"


def fault(name, header_rows, delimiter=","):
    """The columns of a file that was once analysed wrongly."""
    return np.loadtxt(FAULTS / name, delimiter=delimiter, skiprows=header_rows, unpack=True)


def noted(analysis, words):
    return any(words in note for note in analysis.notes)


def galvanostatic(steps, farads=2.0, ohms=0.5, start_v=0.0, rows=200):
    """Steps are (amperes, volts to stop at), (0, seconds) for a rest, and ("hold", seconds)."""
    times, volts, amperes, inner_v = [[0.0]], [[start_v]], [[0.0]], start_v
    for current, goal in steps:
        duration = goal if current in (0, "hold") else farads * (goal - current * ohms - inner_v) / current
        assert duration > 0
        own_s = np.linspace(0, duration, rows + 1)[1:]
        if current == "hold":
            own_v = np.full(rows, volts[-1][-1])
            own_a = amperes[-1][-1] * np.exp(-own_s / (ohms * farads))
        else:
            own_a = np.full(rows, float(current))
            own_v = inner_v + current * (own_s / farads + ohms)
        inner_v = own_v[-1] - own_a[-1] * ohms
        times.append(times[-1][-1] + own_s)
        volts.append(own_v)
        amperes.append(own_a)
    return Record(*map(np.concatenate, (times, volts, amperes)))


def swept(corners_v, farads=2.0, ohms=0.05, rate=0.01, step_v=0.002):
    times, volts, amperes = [[0.0]], [[corners_v[0]]], [[0.0]]
    for goal_v in corners_v[1:]:
        span_v = goal_v - volts[-1][-1]
        own_s = np.linspace(0, abs(span_v) / rate, round(abs(span_v) / step_v) + 1)[1:]
        steady_a = np.sign(span_v) * farads * rate
        amperes.append(steady_a + (amperes[-1][-1] - steady_a) * np.exp(-own_s / (ohms * farads)))
        volts.append(volts[-1][-1] + np.sign(span_v) * rate * own_s)
        times.append(times[-1][-1] + own_s)
    return Record(*map(np.concatenate, (times, volts, amperes)))


def roughened(record, noise_v=0.0, digit_v=1e-12, noise_a=0.0, seed=0):
    noises = np.random.default_rng(seed).normal(size=(2, len(record)))
    voltage_v = digit_v * np.round((record.voltage_v + noise_v * noises[0]) / digit_v)
    return Record(record.times_s, voltage_v, record.current_a + noise_a * noises[1])


def part(record, rows):
    return Record(record.times_s[rows], record.voltage_v[rows], record.current_a[rows])
