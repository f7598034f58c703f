"""Checking and fitting a measured spectrum. Only the pores' equilibria are cached, never the spectrum."""

from collections.abc import Mapping
from typing import Annotated, Any

import numpy as np
from pydantic import create_model

from slitpore.electrode import PorePeaks
from slitpore.electrode.carbons import CARBONS
from slitpore.errors import InputError
from slitpore.length_spread import spread_admittance_s_m2
from slitpore.measured import CellFit, Fit, KramersKronig, Spectrum, fit_cell, fit_spectrum, kramers_kronig
from slitpore.measured.spectra import cell_circuit
from slitpore.measured.spectra.circuit import PARAMETERS
from slitpore.response import Response
from slitpore.support import limits
from slitpore.wall import METAL, WallMaterial

from ...files.pore_sizes import table_to_link
from ...files.spectra.export import FitReport
from .. import states
from ..electrode import FillingRequest
from ..pore_sizes import SizesRequest, named_table
from ..requests import (
    CrowdingRequest,
    ModelRequest,
    PoreRequest,
    Request,
    VoltageRequest,
    WidthRequest,
    among,
    empty_or,
    within,
)

FIX = "fix_"
FIXABLE = cell_circuit.PARAMETERS | PARAMETERS
"""The parameters of any model, each with the widest of its ranges."""
EXAMPLE = {"area_m2": 0.04, "length_um": 30, "length_spread": 0.5, "series_resistance_ohm": 0.8}
EXAMPLE |= {
    "inductance_h": 2e-7,
    "contact_resistance_ohm": 1.2,
    "contact_tau_s": 2e-4,
    "contact_exponent": 0.8,
}
EXAMPLE_NOISE = 0.005
CAVEAT = (
    "Area and length are effective values: real carbons hold 0.6 to 3.7 times the capacitance per area of "
    "carbon walls, depending on the liquid, and typically ten to twenty times less than metal ones, and only "
    "length²/diffusivity is seen. A spectrum alone does not give a pore width."
)


def _optional(allowed: limits.Range) -> Any:
    return Annotated[float | None, empty_or(within(allowed))]


_band: dict[str, Any] = dict.fromkeys(("fit_min", "fit_max"), (_optional(limits.FREQUENCY_HZ), ""))
_fixed_fields: dict[str, Any] = {FIX + name: (_optional(allowed), "") for name, allowed in FIXABLE.items()}
_CELL_INPUTS = {"fit_model", "contact_arc", "fit_spread", *_band}
_BandFields: Any = create_model("BandFields", __base__=Request, **_band)
_FixedFields: Any = create_model("FixedFields", __base__=Request, **_fixed_fields)


class CheckRequest(_BandFields):  # type: ignore[misc]
    """The frequencies to use: all of them, unless `fit_min` or `fit_max` is given."""

    def used(self, spectrum: Spectrum) -> Spectrum:
        return spectrum.between(self.fit_min, self.fit_max)

    def check(self, spectrum: Spectrum) -> KramersKronig:
        return kramers_kronig(self.used(spectrum))


class FitRequest(
    _FixedFields,  # type: ignore[misc]
    CheckRequest,
    SizesRequest,
    CrowdingRequest,
    VoltageRequest,
    WidthRequest,
    ModelRequest,
):
    fit_model: Annotated[str, among("Model", ("pore", "distribution", "cell"))] = "pore"
    symmetric_cell: bool = False
    contact_arc: bool = True
    fit_spread: bool = True

    @property
    def _switched_off(self) -> list[Mapping[str, float]]:
        switches = {cell_circuit.ARC: self.contact_arc, cell_circuit.LENGTHS: self.fit_spread}
        return [cell_circuit.EXTRAS[part] for part, on in switches.items() if not on]

    @property
    def fixed(self) -> dict[str, float]:
        """The fixed parameters, except the hidden ones: those of another model or of a part that is off."""
        names = cell_circuit.PARAMETERS if self.fit_model == "cell" else PARAMETERS
        off = {name for part in self._switched_off for name in part}
        held = {name: getattr(self, FIX + name) for name in names if name not in off}
        return {name: value for name, value in held.items() if value is not None}

    @property
    def setup(self) -> dict[str, Any]:
        """The inputs that affect the fit, by their names in links. A subclass's fields are left out."""
        own = set(FitRequest.model_fields) - set(SizesRequest.model_fields) - set(_fixed_fields)
        used = (_CELL_INPUTS if self.fit_model == "cell" else own) | {FIX + name for name in self.fixed}
        given = dict(self.model_dump(by_alias=True, include=used, exclude_none=True))
        if self.fit_model != "distribution":
            return given
        del given["width"]
        given |= self.scaling
        if self.pores in CARBONS:
            return given | {"pores": self.pores}
        if self.pores == "file":
            named = named_table(self.pore_table)
            return given | {"pores": "file", "pore_file": named.name, "pore_table": table_to_link(named)}
        keys = ["pore_width", "pore_volume"]
        if isinstance(sizes := self.sizes, PorePeaks):
            numbers = range(1, len(sizes.peaks) + 1)
            keys = ["peaks", *(f"{part}{n}" for n in numbers for part in ("median", "spread", "volume"))]
        return given | {key: getattr(self, key) for key in ("pores", *keys)}

    def _pores(self) -> tuple[Response, tuple[str, ...]]:
        if self.fit_model == "pore":
            state = states.state(self.pore_of(self.width_nm), self.voltage_v)
            return state.response(crowding=self.crowding), state.notes
        filling = FillingRequest.parse(vars(self)).filling()
        return filling.response(crowding=self.crowding), filling.notes

    def _fit(self, spectrum: Spectrum) -> tuple[Fit | CellFit, tuple[str, ...]]:
        if self.fit_model == "cell":
            zeros = {next(iter(part)): 0.0 for part in self._switched_off}
            return fit_cell(spectrum, fixed=self.fixed | zeros), ()
        response, notes = self._pores()
        parts = {"contact_arc": self.contact_arc, "length_spread": self.fit_spread}
        return fit_spectrum(
            spectrum, response, symmetric_cell=self.symmetric_cell, fixed=self.fixed, **parts
        ), notes

    def fit(self, spectrum: Spectrum, source: dict[str, Any]) -> FitReport:
        """`source` says where the spectrum came from, for the record."""
        used = self.used(spectrum)
        fit, notes = self._fit(used)
        try:
            test = kramers_kronig(used)
        except InputError:
            test = None
        return FitReport(fit, test, source | self.setup, notes)


def example(
    points: int = 57, noise: float = EXAMPLE_NOISE, seed: int = 1, material: WallMaterial = METAL
) -> Spectrum:
    """The default pore as an electrode with the parameters of EXAMPLE, and noise on each part of Z."""
    frequency_hz = np.logspace(5, -2, points)
    i_omega = 2j * np.pi * frequency_hz
    response = states.state(*PoreRequest.parse({"material": material}).case).response(EXAMPLE["length_um"])
    pores = EXAMPLE["area_m2"] * spread_admittance_s_m2(response, frequency_hz, EXAMPLE["length_spread"])
    arc = 1 + (i_omega * EXAMPLE["contact_tau_s"]) ** EXAMPLE["contact_exponent"]
    leads = EXAMPLE["series_resistance_ohm"] + i_omega * EXAMPLE["inductance_h"]
    scatter = np.random.default_rng(seed).normal(0, noise, (points, 2)) @ [1, 1j]
    return Spectrum(
        frequency_hz, (leads + EXAMPLE["contact_resistance_ohm"] / arc + 1 / pores) * (1 + scatter)
    )
