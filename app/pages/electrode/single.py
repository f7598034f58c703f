"""One electrode: its pores, its spectrum and the widths that carry its capacitance."""

from typing import Annotated

from slitpore.support import units

from ...figures import electrode as figures
from ...figures import spectrum
from ...figures.theme import quantity
from ...runtime.jobs import Report
from ...service.caveats import predicted_trust
from ...service.electrode import ElectrodeRequest, WorkingRequest
from ...service.requests import BandRequest, among
from ..shared.pore_sizes import SIZE_SOURCES
from ..shell import Answer, Screen, controls, job, parts, plots
from ..shell.caveat import caveat, with_ranges
from . import common

_PLOTS = {"capacitance": "C′, C″", "bode": "Bode"}


class _SingleElectrodeRequest(plots.NyquistRequest, WorkingRequest, BandRequest, ElectrodeRequest):
    electrode_plot: Annotated[str, among("Plot", _PLOTS)] = "capacitance"


@job("electrode", _SingleElectrodeRequest, eager=True, quick=_SingleElectrodeRequest.is_solved)
def electrode(request: _SingleElectrodeRequest, report: Report) -> Answer:
    state = request.solve(report)
    series = [
        spectrum.Series("Electrode", request.frequencies_hz, state.impedance_ohm(request.frequencies_hz))
    ]
    against_frequency = spectrum.bode if request.electrode_plot == "bode" else spectrum.complex_capacitance
    trust = predicted_trust(request)
    capacitances = {
        "electrode-farads": state.capacitance_f,
        "electrode-specific": state.capacitance_f_g,
        "electrode-areal": units.UF_CM2_PER_F_M2 * state.wall_capacitance_f_m2,
        "electrode-volumetric": state.capacitance_f_cm3,
    }
    return Answer(
        figures={
            "electrode-pores": figures.distribution(state.electrode.sizes, request.liquid),
            "electrode-carriers": figures.carriers(state, request.frequency_hz),
            "electrode-nyquist": spectrum.nyquist(series, "Ω", request.zoom),
            "electrode-spectrum": against_frequency(series, "Ω"),
        },
        numbers={
            **with_ranges(trust, capacitances),
            "electrode-total-area": quantity(state.total_area_m2_g),
            "electrode-area": quantity(state.accessible_area_m2_g),
            "electrode-relaxation": quantity(state.relaxation_time_s),
            "electrode-lost": f"{100 * state.lost_volume_cm3_g / state.filling.volume_cm3_g:.1f}",
        },
        content={"electrode-caveat": caveat(request.material, trust)},
        notes=state.notes,
    )


SCREEN = Screen(
    "electrode",
    "Electrode",
    "Pores of every width charge side by side. Raise the working frequency, and see which drop out first.",
    [
        electrode.strip(),
        parts.numbers(
            parts.ranged_number(
                "electrode-farads",
                "Capacitance",
                "F, differential",
                "dQ/dV of the whole electrode at this voltage.",
            ),
            parts.ranged_number(
                "electrode-specific",
                "Per gram",
                "F/g of electrode",
                "The differential capacitance dQ/dV, per gram of this one electrode.",
            ),
            parts.ranged_number(
                "electrode-volumetric",
                "Per volume",
                "F/cm³ of pore",
                "The differential capacitance dQ/dV, per volume of all the pores.",
            ),
            parts.ranged_number(
                "electrode-areal",
                "Per area",
                "µF/cm² of wall",
                "The differential capacitance dQ/dV, per area of the walls that ions reach.",
            ),
            parts.number(
                "electrode-total-area",
                "Total area",
                "m²/g",
                "Both walls of the pores wider than 0.3 nm, which gas adsorption sees, and of any narrower "
                "ones that ions enter.",
            ),
            parts.number(
                "electrode-area", "Open to ions", "m²/g", "Both walls of all the pores that ions enter."
            ),
            parts.number("electrode-relaxation", "Relaxation time", "s", plots.EXPLAIN_RELAXATION),
            parts.number("electrode-lost", "Lost volume", "%", "The share of the volume that no ion enters."),
        ),
        parts.slot("electrode-caveat"),
        parts.grid(
            parts.plot("electrode-pores", "Pore sizes", "How the pore volume is spread over widths."),
            parts.plot(
                "electrode-carriers",
                "Widths that carry the capacitance",
                "Each width's part of C′ at the working frequency, and of the capacitance when fully "
                "charged.",
            ),
            plots.nyquist("electrode-nyquist"),
            parts.plot(
                "electrode-spectrum",
                "Against frequency",
                "C′ is the capacitance that a signal reaches, and C″ its loss; Bode shows |Z| and the phase.",
                controls.choice("electrode_plot", "Plot", "Complex capacitance, or a Bode plot.", _PLOTS),
            ),
        ),
    ],
    [electrode, *SIZE_SOURCES],
    [
        common.working_frequency(),
        controls.row(common.mass(), common.length_spread()),
        common.carbon(),
    ],
)
