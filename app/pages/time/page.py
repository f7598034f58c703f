"""The time domain: a voltage step, cyclic voltammetry, a sine of any size, and the check of the spectrum."""

from dash import html

from ..shell import Page, Screen, controls, parts
from ..shell.player import player
from . import jobs

_FROM_VOLTAGE = controls.slider(
    "from_voltage",
    "Starting voltage",
    "V",
    "The pore is in equilibrium at this voltage before the run, which then goes to the voltage above.",
    [-1.5, -1, -0.5, 0, 0.5, 1, 1.5],
    0.01,
)


def _along_pore(graph_id: str, explain: str) -> html.Section:
    return parts.plot(graph_id, "Ions along the pore", explain, player(graph_id))


def _beside(main: html.Section, *others: html.Section) -> html.Div:
    """One tall card, with two beside it."""
    main.style = {"gridRow": "span 2"}  # type: ignore[attr-defined]
    return parts.grid(main, *others)


_STEP = Screen(
    "step",
    "Step",
    "The voltage jumps at t = 0. The dashed curves use only the starting state's spectrum.",
    [
        jobs.step.strip(),
        parts.numbers(
            parts.number("step-moved", "Charge to move", "C/m²", "The change in Q from rest to rest."),
            parts.number("step-linear", "Linear prediction", "C/m²", "The starting dQ/dV times the step."),
            parts.number(
                "step-half",
                "Time to 50% of the charge",
                "s",
                "When half of that charge has moved, if within the run.",
            ),
            parts.number(
                "step-most",
                "Time to 95% of the charge",
                "s",
                "When 95% of that charge has moved, if within the run.",
            ),
        ),
        _beside(
            parts.plot("step-charge", "Charge", "The charge on both walls, averaged along the pore."),
            parts.plot("step-ions", "Ions taken in", "The change in each species, averaged along the pore."),
            _along_pore("step-along", "The change in each species since the step, from the mouth inwards."),
        ),
    ],
    [jobs.step],
    [
        controls.group(
            "Step",
            _FROM_VOLTAGE,
            controls.field(
                "times",
                "Times",
                "s",
                "When to record, as a,b,c or start:stop:count; leave it empty for the whole of the charging.",
                "automatic",
            ),
        )
    ],
)

_CYCLE = Screen(
    "cycle",
    "Cyclic voltammetry",
    "A slow scan traces dQ/dV; a fast one reaches only the mouth, and the loop leans over.",
    [
        jobs.cycle.strip(),
        parts.numbers(
            parts.number(
                "cycle-capacitance",
                "Capacitance at this rate",
                "F/m²",
                "The swing of Q in the last cycle, over the range of voltage.",
            ),
            parts.number(
                "cycle-share",
                "Share of the slow limit",
                "%",
                "That swing, against the one of an infinitely slow scan.",
            ),
            parts.number(
                "cycle-peak",
                "Peak current",
                "A/m²",
                "The largest current in the last cycle, per area of slit.",
            ),
            parts.number("cycle-period", "One cycle", "s", "The time to scan there and back."),
        ),
        _beside(
            parts.plot(
                "cycle-loop",
                "Voltammogram",
                "The current per area of slit; the dashed loop is that of a pore always at equilibrium.",
            ),
            parts.plot("cycle-current", "Current", "The voltage and the current in time, from rest."),
            _along_pore(
                "cycle-along",
                "The change in each species since the start, from the mouth inwards.",
            ),
        ),
    ],
    [jobs.cycle],
    [
        controls.group(
            "Scan",
            _FROM_VOLTAGE,
            controls.row(
                controls.field(
                    "rate", "Scan rate", "V/s", "How fast the voltage moves; from 1e-6 to 1e6 V/s."
                ),
                controls.field("cycles", "Cycles", "", "How many times to scan there and back; up to 10."),
            ),
        )
    ],
)

_SINE = Screen(
    "sine",
    "Sine",
    "One period, once the current repeats. Shrink the amplitude, and the harmonics fade.",
    [
        jobs.sine.strip(),
        parts.numbers(
            parts.number(
                "sine-impedance",
                "Impedance |Z| at this amplitude",
                "Ω m²",
                "The amplitude of the voltage over the current's first harmonic.",
            ),
            parts.number(
                "sine-linear",
                "Impedance |Z| for a small signal",
                "Ω m²",
                "The semi-analytical impedance at this frequency.",
            ),
            parts.number(
                "sine-phase",
                "Current leads by (−phase)",
                "°",
                "How far the current's first harmonic leads the voltage.",
            ),
            parts.number(
                "sine-distortion",
                "Harmonic distortion",
                "%",
                "The root of the summed squares of harmonics 2 to 9, over the first.",
            ),
        ),
        parts.grid(
            _along_pore(
                "sine-along", "The change in each species through one period, as deep as the wave goes."
            ),
            parts.plot(
                "sine-current", "Current", "The voltage and the current per area of slit, through one period."
            ),
            parts.plot(
                "sine-loop",
                "Lissajous figure",
                "Current against voltage, which is an ellipse while the pore is linear.",
            ),
            parts.plot(
                "sine-harmonics", "Harmonics", "The current's amplitude at each multiple of the frequency."
            ),
        ),
    ],
    [jobs.sine],
    [
        controls.group(
            "Sine",
            controls.row(
                controls.field(
                    "frequency", "Frequency", "Hz", "The frequency of the sine; from 1e-6 to 1e9 Hz."
                ),
                controls.field(
                    "amplitude",
                    "Amplitude",
                    "V",
                    "How far the sine swings to each side of the voltage above.",
                ),
            ),
            controls.button(
                "The paper's signal",
                "Apply 2.5 mV at 10 Hz, as in the paper's snapshots.",
                {"frequency": "10", "amplitude": "0.0025"},
            ),
        )
    ],
)

_VALIDATION = Screen(
    "validation",
    "Validation",
    "Each marker is a run under a 2.5 mV sine, which does not use the formula that draws the curve.",
    [
        jobs.validation.strip(),
        parts.grid(
            parts.plot("validation-resistance", "Resistance", "The real part of the impedance."),
            parts.plot(
                "validation-capacitance",
                "Differential capacitance",
                "−1/(ωZ″), which tends to dQ/dV at low frequency.",
            ),
            parts.plot(
                "validation-error",
                "Error",
                "The distance from each simulated impedance to the curve's, over |Z|.",
            ),
            parts.text_card(
                "validation-table",
                "Simulated impedance",
                "Each run's result, and how many periods it took to repeat.",
            ),
        ),
    ],
    [jobs.validation],
    [
        controls.group(
            "Simulation",
            controls.field(
                "frequencies", "Frequencies", "Hz", "Where to simulate, as a,b,c or start:stop:count."
            ),
            controls.choice(
                "scheme",
                "Scheme",
                "The implicit scheme chooses its own grid and steps; the explicit one is the paper's.",
                {"implicit": "Implicit", "explicit": "Explicit"},
            ),
            controls.shown_when(
                "scheme",
                ["explicit"],
                controls.row(
                    controls.field(
                        "cells", "Grid cells", "", "How many finite volumes divide the pore; from 4 to 256."
                    ),
                    controls.field(
                        "steps",
                        "Steps per period",
                        "",
                        "Twice the cells need four times the steps; leave it empty for enough to be stable.",
                        "automatic",
                    ),
                ),
            ),
        )
    ],
)

PAGE = Page("time", "Time domain", [_STEP, _CYCLE, _SINE, _VALIDATION])
