"""The paper's figures: what each shows, how it is computed and drawn, and where to explore its case."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

from slitpore.dft.functional import DFTS
from slitpore.support.batch import Progress
from slitpore.wall import METAL, WallMaterial

from ...files.material import material_to_link
from ...service import paper
from ..theme import Figure
from . import plots, published
from .published import Table

Panels = dict[str, Figure | Table]

PUBLISHED = "Beside the published values"

_I, _II = (liquid.name for liquid in paper.LIQUIDS)
_MODEL = {"length": 100, "hard_spheres": "white-bear-2", "temperature": "", "crowding": 0}
_SWEEP = _MODEL | {"tab": "curves", "dft": "fmsa", "width_min": 0.3, "width_max": 4, "scale": "auto"}
_BOTH_LIQUIDS = _SWEEP | {"liquid": "emim-tfsi", "also_liquids": "emim-bf4", "also_dfts": ""}
_TEST_CASE = _MODEL | {"liquid": "emim-bf4", "dft": "dca-pb", "width": 1, "voltage": 0.5}
_TEST_HEADING = f"{_II}, DCA-PB, 1 nm × 100 µm, 0.5 V ± 2.5 mV, 10 Hz"
_TAU_HIGH = "The high-frequency time constant against width; dotted lines mark where an ion stops fitting."
_TAU_LOW = "The low-frequency time constant against width; dotted lines mark where an ion stops fitting."
_CHARGE = "The charge on both walls at rest, per area of slit."
_PROFILES = "Densities from the wall to the middle of four pores; the other half is the mirror image."
_SPIKE = (
    "With metal walls, the spike at 0 V in (a) belongs to the model and is no numerical error. In a pore "
    "barely wider than its ions, fMSA makes the neutral filling unstable, and the pore fills mostly with "
    "one species. The ions are of equal size, so +Q and −Q are equally stable; the positive one is drawn."
)
_SNAPSHOT = "How far each species is from its number at rest, with a dot for each cell."
_EACH_LIQUID = ({"liquid": _I}, {"liquid": _II})


def _with_inputs(figure: Figure, inputs: paper.Inputs) -> Figure:
    """assets/scripts/downloads.js writes them into the plot's files, with the view's walls."""
    layout = figure["layout"]
    return figure | {"layout": layout | {"meta": layout.get("meta", {}) | {"inputs": inputs}}}


@dataclass(frozen=True)
class PaperFigure[T]:
    label: str
    topic: str
    """A few words for its tab."""
    title: str
    case: str
    """The main inputs, for a heading."""
    inputs: paper.Inputs
    caption: str
    panels: Mapping[str, str]
    """The title of each panel, and a sentence on it."""
    compute: Callable[[Progress, WallMaterial], Iterable[T]]
    """Yields the result so far after each stage; the last is complete."""
    draw: Callable[[T], plots.Drawn]
    page: str
    view: Mapping[str, object]
    """With `page`, the link that opens the case for exploring."""
    panel_inputs: tuple[paper.Inputs, ...] = ()
    """For each panel, its own part of the inputs that the panels divide between them."""
    tables: tuple[str, ...] = ()
    """The panels that are not plots."""
    beside_published: Callable[[T], Table] | None = None
    notes: tuple[str, ...] = ()
    """What needs explaining when the walls are the paper's."""

    def inputs_with(self, material: WallMaterial) -> str:
        """All the inputs, as downloads write them."""
        inputs = self.inputs | {"material": material_to_link(material)}
        return " ".join(f"{key}={value}" for key, value in inputs.items())

    def _panels(self, result: T) -> Panels:
        own_inputs = self.panel_inputs or [paper.Inputs()] * len(self.panels)
        drawn = zip(self.panels, self.draw(result), own_inputs, strict=True)
        return {
            title: _with_inputs(panel, self.inputs | own) if isinstance(panel, dict) else panel
            for title, panel, own in drawn
            if panel is not None
        }

    def make(
        self,
        progress: Progress,
        material: WallMaterial = METAL,
        arrived: Callable[[Callable[[], Panels]], object] = lambda draw: None,
    ) -> Panels:
        """After each stage, `arrived` is given a function that draws the panels so far."""
        for result in self.compute(progress, material):
            arrived(partial(self._panels, result))
        compared = {PUBLISHED: self.beside_published(result)} if self.beside_published else {}
        return self._panels(result) | compared


def _in_one_stage[T](
    compute: Callable[[Progress, WallMaterial], T],
) -> Callable[[Progress, WallMaterial], list[T]]:
    return lambda progress, material: [compute(progress, material)]


FIGURES: dict[str, PaperFigure[Any]] = {
    "2": PaperFigure(
        "Figure 2",
        "Impedance",
        "Impedance of one pore",
        f"{_II}, 1 nm (2 σ₊) × 100 µm, 0.5 V",
        paper.IMPEDANCE_INPUTS,
        "Two ions give two time constants, so Z′ climbs in two steps from the dotted high-frequency "
        "element to the dashed low-frequency one. The rings come from runs in time that do not use "
        "the formula behind the solid lines.",
        {
            "(a) Resistance": "The real part of Z, with both Warburg elements and simulated points.",
            "(b) Differential capacitance": "−1/(ωZ″), which tends to dQ/dV at low frequency.",
        },
        paper.impedances,
        plots.impedance,
        "",
        _TEST_CASE | {"tab": "spectrum", "dft": "bfd", "warburg": 1},
    ),
    "3": PaperFigure(
        "Figure 3",
        "τ against width",
        "Response times in four DFTs",
        "0.5 V, 100 µm",
        paper.BY_DFT_INPUTS,
        "With the mean field alone, wider pores are simply faster; BFD and fMSA add correlations, and with "
        "them a band of slow pores between one and two cations (σ₊ = 0.5 nm) wide. Past 3 nm the four "
        "theories draw together in τ∞, though not in τ₀.",
        {
            f"(a) τ∞, {_I}": _TAU_HIGH,
            f"(b) τ∞, {_II}": _TAU_HIGH,
            f"(c) τ₀, {_I}": _TAU_LOW,
            f"(d) τ₀, {_II}": _TAU_LOW,
        },
        paper.curves_by_dft,
        plots.times_by_dft,
        "sweeps",
        _BOTH_LIQUIDS | {"quantity": "tau_high_s", "voltages": 0.5, "also_dfts": "dca-pb,hs-pb,bfd"},
        panel_inputs=2 * _EACH_LIQUID,
        beside_published=published.times_by_dft,
    ),
    "4": PaperFigure(
        "Figure 4",
        "τ by voltage",
        "Response time at eleven voltages",
        "fMSA, 100 µm",
        paper.BY_VOLTAGE_INPUTS,
        "Follow the peaks as the voltage falls: they grow and slide towards narrower pores, and at 0 V the "
        f"second one of {_I} sits near 1.5 nm. A negative pore too narrow for the cation of {_II} is all "
        "but empty, so its curves turn pale.",
        {
            f"(a) Positive walls, {_I}": _TAU_HIGH,
            f"(b) Positive walls, {_II}": _TAU_HIGH,
            f"(c) Negative walls, {_I}": _TAU_HIGH,
            f"(d) Negative walls, {_II}": _TAU_HIGH,
        },
        paper.curves_by_voltage,
        plots.times_by_voltage,
        "sweeps",
        _BOTH_LIQUIDS | {"quantity": "tau_high_s", "voltages": "0:0.5:6"},
        panel_inputs=tuple(liquid | sign for sign in paper.EACH_SIGN_INPUTS for liquid in _EACH_LIQUID),
        beside_published=published.times_by_voltage,
    ),
    "5": PaperFigure(
        "Figure 5",
        "Charge",
        "Stored charge",
        "fMSA",
        paper.BY_POSITIVE_VOLTAGE_INPUTS,
        f"At 0.5 V, {_I} stores most just under 1 nm, the very width at which figure 4 shows it slowest. "
        f"The small anion of {_II} packs in more than twice the charge, even in the narrowest and fastest "
        "pores.",
        {f"(a) {_I}": _CHARGE, f"(b) {_II}": _CHARGE},
        paper.curves_by_positive_voltage,
        plots.charges,
        "sweeps",
        _BOTH_LIQUIDS | {"quantity": "charge_c_m2", "voltages": "0:0.5:6"},
        panel_inputs=_EACH_LIQUID,
        beside_published=published.charges,
        notes=(_SPIKE,),
    ),
    "6": PaperFigure(
        "Figure 6",
        "Densities",
        "Density profiles",
        f"{_I}, 0.5 V",
        paper.PROFILE_INPUTS,
        "The mean field only screens the wall, and hard spheres add layers that both ions share. "
        "Correlations make the layers alternate, anions then cations, and BFD and fMSA differ only in how "
        "strongly.",
        dict.fromkeys(["(a) DCA-PB", "(b) HS-PB", "(c) BFD", "(d) fMSA"], _PROFILES),
        paper.profiles,
        plots.profiles,
        "",
        _TEST_CASE | {"tab": "pore", "liquid": "emim-tfsi", "dft": "fmsa", "width": 2, "compare": 1},
        panel_inputs=tuple({"dft": dft} for dft in DFTS),
    ),
    "7": PaperFigure(
        "Figure 7",
        "Ions in time",
        "One period",
        _TEST_HEADING,
        paper.SNAPSHOT_INPUTS,
        "At 10 Hz the wave dies within about 20 µm of the mouth, and the rest of the 100 µm pore stays "
        "at rest. Anions, which the positive walls favour, carry most of the change, and cations move "
        "against them.",
        {
            "(a) Voltage rising through its mean": f"{_SNAPSHOT[:-1]}; on the right, the pore at rest.",
            "(b) Voltage at its highest": _SNAPSHOT,
            "(c) Voltage falling through its mean": _SNAPSHOT,
            "(d) Voltage at its lowest": _SNAPSHOT,
        },
        _in_one_stage(paper.snapshots),
        plots.snapshots,
        "time",
        _TEST_CASE | {"tab": "sine", "frequency": 10, "amplitude": 0.0025},
    ),
    "table": PaperFigure(
        "Table 2",
        "Convergence",
        "Convergence",
        _TEST_HEADING,
        paper.CONVERGENCE_INPUTS,
        "In the paper's scheme, more cells bring Z to the semi-analytical value, while more steps do "
        "little but keep it stable: twice the cells need four times the steps. Its grid is not published, "
        "so expect the paper's trend, not its digits.",
        {
            "Z (Ω m²)": "The simulated impedance by cells and steps in a period, above the published one.",
            "Error against cells": "The distance from the semi-analytical Z, as a share of its size.",
        },
        _in_one_stage(paper.convergence),
        plots.convergence,
        "time",
        _TEST_CASE
        | {"tab": "validation", "frequencies": 10, "scheme": "explicit", "cells": 32, "steps": 1000},
        tables=("Z (Ω m²)",),
    ),
}
