"""A sample's runs as a calibration takes them, and the calibrated cell as the Cell page takes it."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Annotated, Any

from pydantic import Field

from slitpore.calibration import Calibration, MeasuredCurve, calibrate
from slitpore.cell.prediction import unit_cell
from slitpore.electrode import Cell
from slitpore.electrode.balance import cell_voltages
from slitpore.errors import InputError
from slitpore.measured import ElectrodeSetup, Spectrum
from slitpore.support.batch import Progress
from slitpore.wall import CARBON

from ...files.material import material_to_link
from ..cell import curves
from ..pore_sizes import SizesRequest
from ..requests import CrowdingRequest, ModelRequest, empty_or, within
from ..study.study import SampleCurve, SampleSweep
from .fitting import CheckRequest

Run = Spectrum | MeasuredCurve

_BIAS_V = replace(cell_voltages(CARBON), field="The spectrum's voltage")
_CURVES_SHARE = 0.5
"""The part of the progress that the pores' charging curves take, if they have to be solved."""


class CalibrationRequest(CheckRequest, SizesRequest, CrowdingRequest, ModelRequest):
    """What is known of a cell beforehand: its pore sizes, its liquid and its walls."""

    bias_v: Annotated[Any, empty_or(within(_BIAS_V))] = Field("", alias="bias")
    """The cell's voltage during each spectrum whose file does not give one."""

    def calibrated(
        self,
        runs: Sequence[Run],
        held_out: Sequence[Run] = (),
        setup: ElectrodeSetup | None = None,
        area_cm2: float | None = None,
        progress: Progress | None = None,
        preview: Callable[[Calibration], None] | None = None,
    ) -> Calibration:
        runs, held_out = ([self.prepared(run) for run in own] for own in (runs, held_out))
        side = replace(unit_cell(self.sizes).positive, crowding=self.crowding)
        cell, pore = Cell(side, side), self.pore_of(1.0)
        share = 0.0 if curves.has_model(cell, pore) else _CURVES_SHARE
        return calibrate(
            curves.model(cell, pore, _part_of(progress, 0.0, share)),
            runs,
            held_out,
            setup=setup,
            area_cm2=area_cm2,
            progress=_part_of(progress, share, 1.0),
            preview=preview,
        )

    def prepared(self, run: Run) -> Run:
        """A spectrum in the chosen band, and with its voltage."""
        if isinstance(run, MeasuredCurve):
            return run
        return replace(self.used(run), bias_v=self.bias_v if run.bias_v is None else run.bias_v)


def _part_of(progress: Progress | None, start: float, end: float) -> Progress | None:
    return progress and (lambda done: progress(start + (end - start) * done))


def measured_run(run: SampleSweep | SampleCurve) -> Run:
    """In ohms and amperes. An InputError says why a run cannot be used, without naming it."""
    factor = run.to_absolute
    if factor is None and run.row.per == "g":
        raise InputError("It is per gram, and a calibration needs amperes and ohms.")
    if factor is None:
        raise InputError(f"It is per {run.row.per}: give the electrode's area.")
    if isinstance(run, SampleSweep):
        return replace(run.spectrum, name=run.name)
    if not run.digest.opening:
        raise InputError("It has no whole cycle.")
    steps = [
        step._replace(current_a=step.current_a and factor * step.current_a)
        for step in run.digest.opening.steps
    ]
    last = run.digest.opening.last
    return MeasuredCurve.from_cycle(
        run.name,
        steps,
        last.number,
        (last.trace.times_s, last.trace.voltage_v, factor * last.trace.current_a),
        factor * last.capacitance_f,
        last.resistance_ohm and last.resistance_ohm / factor,
    )


def cell_view(calibration: Calibration) -> dict[str, str]:
    """The calibrated values by their keys on the Cell page. An empty one takes its default."""
    cell, area_factor = calibration.model.cell, calibration.parameters.get("area_factor")
    side, film, leak, arc = cell.positive, cell.positive.film, cell.leak, cell.arc
    assert film is not None and cell.negative.film is not None
    numbers = {
        "mass": side.mass_mg,
        "neg_mass": _if_other(cell.negative.mass_mg, side.mass_mg),
        "area_factor": area_factor.value if area_factor else 1,
        "area": film.area_cm2,
        "thickness": film.thickness_um,
        "neg_thickness": _if_other(cell.negative.film.thickness_um, film.thickness_um),
        "macmullin": film.macmullin,
        "length": side.length_um,
        "length_spread": side.length_spread,
        "slowdown": side.slowdown,
        "crowding": side.crowding,
        "separator_thickness": 0,
        "contact": cell.contact_ohm,
        "inductance": cell.inductance_h,
        "leak_current": leak.current_a if leak else None,
        "leak_voltage": leak.voltage_v if leak else None,
        "arc_resistance": arc.resistance_ohm if arc else None,
        "arc_time": arc.time_s if arc else None,
        "arc_exponent": arc.exponent if arc else None,
    }
    view = {key: "" if value is None else f"{value:.5g}" for key, value in numbers.items()}
    defaults = dict.fromkeys(("film", "neg_length", "neg_length_spread", "neg_pores"), "")
    return view | defaults | {"material": material_to_link(calibration.model.pore.material)}


def _if_other(negative: float, positive: float) -> float | None:
    return None if negative == positive else negative
