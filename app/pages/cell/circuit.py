"""The cell as a circuit, for SPICE."""

from dash import html

from ...figures import spectrum, theme
from ...figures.cell.at_rest import capacitance_against_voltage
from ...figures.theme import quantity
from ...files.export import file_name
from ...runtime.jobs import Report
from ...service.cell.requests import CircuitRequest, EquivalentCircuit
from ...service.cell.trust import CalibrationRecordRequest, cell_trust
from ..shell import Answer, parts
from ..shell.job import live_job
from . import common

_NAME_PARTS = 6
"""How many parts of the cell's description go into the file's name."""


class _CircuitTabRequest(CalibrationRecordRequest, CircuitRequest):
    pass


def _elements(found: EquivalentCircuit) -> list[html.P | html.Table]:
    ladder = found.ladder
    stages = enumerate(zip(ladder.resistances_ohm, ladder.capacitances_f, strict=True), 1)
    text = (
        f"The file has two subcircuits. One is C(U) in series with {quantity(found.state.resistance_ohm)} Ω, "
        f"for large signals. The other is this ladder, which is within {ladder.error:.1%} of the spectrum "
        f"from {ladder.lowest_hz:g} to {ladder.highest_hz:g} Hz."
    )
    if ladder.leak_s:
        text += (
            f" Both have the leak: in the ladder it is {quantity(1 / ladder.leak_s)} Ω across the capacitor "
            f"of stage {ladder.leak_stage}."
        )
    if ladder.inductance_h:
        text += f" The ladder has {quantity(ladder.inductance_h)} H in series."
    rows = [[stage, quantity(ohms), quantity(farads)] for stage, (ohms, farads) in stages]
    return [html.P(text), parts.table(["Stage", "Series R (Ω)", "Shunt C (F)"], rows)]


@live_job("cell-circuit", _CircuitTabRequest, CircuitRequest.lacks)
def circuit(request: _CircuitTabRequest, report: Report) -> Answer:
    trust = cell_trust(request, request.calibrated)
    found = request.circuit(report, trust)
    frequency_hz = request.frequencies_hz
    series = [
        spectrum.Series("Cell", frequency_hz, found.state.impedance_ohm(frequency_hz)),
        spectrum.Series(
            "Ladder",
            frequency_hz[::4],
            found.ladder.impedance_ohm(frequency_hz[::4]),
            theme.ORANGE,
            "markers",
        ),
    ]
    return Answer(
        figures={
            "cell-c-u": capacitance_against_voltage(found.voltages_v, found.capacitances_f, trust.factors),
            "cell-ladder": spectrum.resistance(series, "Ω"),
        },
        numbers=common.film_density(request),
        content={
            "cell-elements": _elements(found),
            "cell-circuit-caveat": common.folded_caveat(request, trust),
        },
        files={"spice-file": (file_name("cell", request.description[:_NAME_PARTS], "cir"), found.spice)},
        notes=found.state.warnings,
    )


SCREEN = common.screen(
    "circuit",
    "Circuit",
    "Take the cell into a circuit simulator.",
    circuit,
    [
        parts.slot("cell-circuit-caveat"),
        parts.grid(
            parts.plot("cell-c-u", "Capacitance against voltage", "dQ/dU of the cell at rest."),
            parts.plot(
                "cell-ladder", "The ladder beside the spectrum", "Z′, which is the harder part to match."
            ),
            parts.text_card(
                "cell-elements",
                "SPICE subcircuits",
                "Each stage of the ladder is a resistor in series, and then a capacitor across.",
                parts.download("spice-file", "Download .cir", "Download both subcircuits as one file."),
                wide=True,
            ),
        ),
    ],
)
