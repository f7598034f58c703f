"""What a calibration finds."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

from ..cell import CellModel
from ..measured import ElectrodeSetup, Spectrum
from ..support.arrays import Complex, Real
from .runs import MeasuredCurve

AGREES_WITHIN = 0.08
"""The RMS error above which a run counts as not explained. It is empirical."""
_WIDEST_SIZE_RATIO = 10
"""Between the ends of the interval of the mass or the area."""


class CalibratedValue(NamedTuple):
    """One parameter of a calibrated cell.

    Attributes
    ----------
    label : str
        Its name in plain words.
    meaning : str
        A sentence on what it is.
    unit : str
        The unit of the value and of its interval.
    value : float
        The value in the calibrated cell.
    low : float or None
        The low end of the 95% interval, if it was fitted. The interval holds for the chosen liquid, pore
        sizes and assumed values.
    high : float or None
        The high end of that interval.
    status : {"fitted", "given", "assumed"}
        It is "assumed" if the runs do not determine it.
    part : str
        What it describes: "contacts", "film", "pores", "area", "leak", or "" for none of these.
    """

    label: str
    meaning: str
    unit: str
    value: float
    low: float | None
    high: float | None
    status: Literal["fitted", "given", "assumed"]
    part: str


class RunFit(NamedTuple):
    """The calibrated cell beside one run.

    Attributes
    ----------
    run : Spectrum or MeasuredCurve
        The measurement.
    fitted : bool
        False if it was held out, and so is predicted.
    model : ndarray
        At the run's own points: Z in Ω, a voltammogram's current in A, or a discharge's voltage in V.
    residuals : ndarray
        The model less the measurement, over each point's modulus of Z or over the curve's mean magnitude. A
        voltage's magnitude counts from its lowest.
    rms_relative_error : float
        The root mean square of the residuals.
    measured_capacitance_f : float or None
        In F, by the curve's own definition, or −1/(ωZ″) at the spectrum's lowest frequency.
    model_capacitance_f : float or None
        The model's capacitance by the same definition, in F.
    model_resistance_ohm : float or None
        The ESR of the model's discharge, in Ω.
    """

    run: Spectrum | MeasuredCurve
    fitted: bool
    model: Real | Complex
    residuals: Real | Complex
    rms_relative_error: float
    measured_capacitance_f: float | None
    model_capacitance_f: float | None
    model_resistance_ohm: float | None = None

    @property
    def capacitance_error(self) -> float | None:
        """The model's capacitance over the measured one, less 1. None if either is missing."""
        if not (self.model_capacitance_f and self.measured_capacitance_f):
            return None
        return self.model_capacitance_f / self.measured_capacitance_f - 1


@dataclass(frozen=True, eq=False)
class Calibration:
    """One physical cell, fitted to a sample's runs, as `calibrate` gives it.

    Attributes
    ----------
    model : CellModel
        The cell. For a three-electrode sample, it is a cell of two such electrodes.
    setup : ElectrodeSetup
        The sample's electrodes and masses.
    parameters : dict of str to CalibratedValue
        By the names below. An arc, an inductance or a leak that the runs do not show is absent.
    runs : tuple of RunFit
        The fitted ones and then the predicted ones, each in the order given.
    notes : tuple of str
        What was assumed, and what could mislead.

    Notes
    -----
    The parameters are:

    - ``mass_mg``: one electrode's active mass, with the area per gram of the chosen pore sizes.
    - ``area_factor``: the charged area over that of the chosen pore sizes, fitted if the mass is given.
    - ``series_resistance_ohm``: the contacts, the wires and the separator.
    - ``arc_resistance_ohm``, ``arc_time_s``, ``arc_exponent``: a contact arc of at most 10 ms.
    - ``inductance_h``: the leads.
    - ``film_resistance_ohm``: the liquid between one electrode's grains.
    - ``slowdown``: how many times slower than in the bulk ions diffuse in the pores.
    - ``length_um``, ``length_spread``: the pores' length, assumed to be 3 µm, and the spread of its
      logarithm.
    - ``crowding``: how steeply ions slow down as a pore fills.
    - ``wall_slope_f_m2_v``: how fast the carbon's own capacitance rises with voltage.
    - ``leak_current_a``, ``leak_voltage_v``: the leak at the voltage in its label, and U₀ in I₀ sinh(U/U₀).
    - ``zero_charge_v``: a three-electrode sample's potential of zero charge, which is assumed.
    """

    model: CellModel
    setup: ElectrodeSetup
    parameters: dict[str, CalibratedValue]
    runs: tuple[RunFit, ...]
    notes: tuple[str, ...]

    @property
    def disagreeing(self) -> list[RunFit]:
        """The runs whose RMS error is above 8%, an empirical limit, with the worst first."""
        missed = [each for each in self.runs if each.rms_relative_error > AGREES_WITHIN]
        return sorted(missed, key=lambda each: -each.rms_relative_error)

    @property
    def _size_is_known(self) -> bool:
        size = self.parameters.get("area_factor") or self.parameters["mass_mg"]
        return size.low is None or size.high is None or size.high < _WIDEST_SIZE_RATIO * size.low

    @property
    def verdict(self) -> str:
        """A sentence or two on whether one cell explains the runs."""
        named = {
            fitted: ", ".join(
                f"{each.run.name or 'a run'} ({each.rms_relative_error:.0%})"
                for each in self.disagreeing
                if each.fitted == fitted
            )
            for fitted in (True, False)
        }
        worst = {
            fitted: max((each.rms_relative_error for each in self.runs if each.fitted == fitted), default=0)
            for fitted in (True, False)
        }
        if named[True]:
            fit = f"No one cell explains these runs. It misses {named[True]}."
        elif not self._size_is_known:
            fit = "These runs do not determine the cell's capacitance. Are they those of a supercapacitor?"
        else:
            fit = f"One cell follows what it was fitted to within {worst[True]:.1%} RMS."
        if named[False]:
            return f"{fit} It does not predict {named[False]}."
        if any(not each.fitted for each in self.runs):
            return f"{fit} It predicts what was held out within {worst[False]:.1%}."
        return f"{fit} Hold a run out to test a prediction."
