"""A gram of electrode at rest: sums over its pores, which do not depend on the pores' length."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from ..equilibrium import DENSE_PACKING
from ..errors import InputError
from ..liquid import Liquid
from ..pore import Pore
from ..response import Response, in_parallel
from ..support import limits, units
from ..support.arrays import Real
from ..support.batch import Progress, Solve, solve_each
from .carbons import NITROGEN_NM, surface_area_m2_g
from .scan import Scan, narrowest_nm, scan_widths
from .sizes import PoreSizes, PoreTable, slices

_NOTABLE_SHARE = 0.01
"""Of the volume or the area. Empirical: less than this gets no note."""
_NOTABLE_TABLE_SHARE = 1e-6
"""Of the volume. A table, unlike a peak, has no endless tails, so any loss beyond rounding is reported."""
_NOTABLE_DENSE_SHARE = 0.05
"""Of the area. Dense pores are only less accurate, so it takes more of them to deserve a note."""
_CRITICAL_SLOWNESS = 50
"""τD/L², which is about 1 for an ideal gas and diverges at a critical point."""
_NOTABLE_CRITICAL_SHARE = 0.005
"""Of dQ/dV. It is low because the slowest modes dominate the loss at low frequency."""


def no_pore_entered(liquid: Liquid) -> InputError:
    return InputError(
        f"No ion enters any pore: the smallest is {narrowest_nm(liquid):g} nm across. "
        "Give wider pores, or choose another liquid."
    )


@dataclass(frozen=True, eq=False)
class Filling:
    """The pores of one gram of carbon, in equilibrium with the liquid at one potential."""

    sizes: PoreSizes
    scan: Scan
    areas_m2_g: Real
    """The slit area that each of the scan's slits stands for. As in any quadrature, a few may be < 0."""

    @classmethod
    def of(cls, sizes: PoreSizes, scan: Scan) -> Filling:
        if not scan.slits:
            raise no_pore_entered(scan.liquid)
        widths_nm, areas_m2_g = slices(sizes, scan.edges_nm)
        nodes, weights = scan.stencils(widths_nm)
        areas = np.bincount(nodes.ravel(), (weights * areas_m2_g[:, None]).ravel(), len(scan.slits))
        return cls(sizes, scan, areas.astype(float))

    @property
    def voltage_v(self) -> float:
        return self.scan.voltage_v

    @property
    def slit_area_m2_g(self) -> float:
        """Of the pores that ions enter. Their wall area is twice this."""
        return float(self.areas_m2_g.sum())

    @property
    def total_area_m2_g(self) -> float:
        """Of both walls of the pores that nitrogen enters, or that ions do if they are smaller."""
        return surface_area_m2_g(self.sizes, min(NITROGEN_NM, narrowest_nm(self.scan.liquid)))

    @property
    def charge_c_g(self) -> float:
        return float(self.areas_m2_g @ [slit.charge_c_m2 for slit in self.scan.slits])

    @property
    def ions_mol_g(self) -> Real:
        """Of each species."""
        return np.asarray(
            units.MOL_M2_PER_NM2 * self.areas_m2_g @ [slit.ions_nm2 for slit in self.scan.slits]
        )

    @property
    def capacitance_f_g(self) -> float:
        return float(self.areas_m2_g @ [slit.response.capacitance_f_m2 for slit in self.scan.slits])

    @property
    def grand_potential_j_g(self) -> float:
        return float(self.areas_m2_g @ [slit.grand_potential_j_m2 for slit in self.scan.slits])

    @property
    def volume_cm3_g(self) -> float:
        """In pores up to the widest that the solver takes."""
        return float(self.sizes.volume_below_cm3_g(limits.WIDTH_NM.high))

    @property
    def lost_volume_cm3_g(self) -> float:
        """In pores that no ion enters."""
        return float(self.sizes.volume_below_cm3_g(narrowest_nm(self.scan.liquid)))

    def response(self, length_um: float = 100.0, crowding: float = 0.0) -> Response:
        """The modes of all the pores together, per unit of their slit area."""
        length_um = limits.LENGTH_UM.check(length_um)
        together = in_parallel(
            [slit.response for slit in self.scan.slits],
            self.areas_m2_g / self.slit_area_m2_g,
            self.scan.diffusivity_factors(crowding),
        )
        return replace(together.slowed(length_um**2), length_um=length_um)

    def charge_only(self) -> Filling:
        """The same state without the slow exchange of salt, as runs in time model it."""
        slits = tuple(slit._replace(response=slit.response.charge_only()) for slit in self.scan.slits)
        return replace(self, scan=replace(self.scan, slits=slits))

    @property
    def notes(self) -> tuple[str, ...]:
        return (*_unused_volume_notes(self), *_accuracy_notes(self), *_table_notes(self))


def fill(
    pore: Pore,
    sizes: PoreSizes,
    voltage_v: float,
    *,
    solve: Solve = solve_each,
    progress: Progress | None = None,
) -> Filling:
    """`pore` gives the liquid and the DFT. Its width is not used."""
    return Filling.of(sizes, scan_widths(pore, voltage_v, sizes, solve=solve, progress=progress))


def _unused_volume_notes(filling: Filling) -> Iterator[str]:
    """On pores that are too wide to solve, too narrow for any ion, or too narrow for the counter-ions."""
    sizes, liquid, volume = filling.sizes, filling.scan.liquid, filling.volume_cm3_g
    total = float(sizes.volume_below_cm3_g(np.inf))
    least = volume * (_NOTABLE_TABLE_SHARE if isinstance(sizes, PoreTable) else _NOTABLE_SHARE)
    if (beyond := total - volume) > least:
        yield (
            f"{beyond:.3g} cm³/g ({100 * beyond / total:.3g}% of the volume) is in pores wider than "
            f"{limits.WIDTH_NM.high:g} nm, and is left out."
        )
    if (lost := filling.lost_volume_cm3_g) > least:
        yield (
            f"{lost:.3g} cm³/g ({100 * lost / volume:.3g}% of the volume) is lost: no ion enters a pore of "
            f"{narrowest_nm(liquid):g} nm or less."
        )
    counter_nm = liquid.diameters_nm[liquid.valences * filling.voltage_v < 0].min(initial=np.inf)
    co_ions_only = float(sizes.volume_below_cm3_g(counter_nm)) - lost
    if filling.voltage_v and co_ions_only > _NOTABLE_SHARE * volume:
        yield (
            f"{co_ions_only:.3g} cm³/g ({100 * co_ions_only / volume:.3g}% of the volume) admits only the "
            f"ions that this voltage repels: the others need more than {counter_nm:g} nm."
        )


def _accuracy_notes(filling: Filling) -> Iterator[str]:
    """On pores that are densely packed, bistable or near a critical point."""
    shares = filling.areas_m2_g / filling.slit_area_m2_g
    if (dense := shares @ [slit.dense for slit in filling.scan.slits]) > _NOTABLE_DENSE_SHARE:
        yield (
            f"In {min(dense, 1):.0%} of the wall area the packing fraction is above {DENSE_PACKING}, which "
            "is beyond what the functional was built for."
        )
    if (bistable := shares @ [slit.bistable for slit in filling.scan.slits]) > _NOTABLE_SHARE:
        yield f"{min(bistable, 1):.0%} of the wall area has a second minimum. Each pore is in its lowest."
    response = filling.response(1.0)
    slowness = response.time_constants_s * filling.scan.liquid.diffusivities_m2_s.min() / 1e-12  # L = 1 µm
    critical = response.weights @ (slowness > _CRITICAL_SLOWNESS)
    if critical > _NOTABLE_CRITICAL_SHARE and len(filling.scan.panels):
        yield (
            f"{critical:.0%} of dQ/dV is from widths at a critical point, where it has no bound. Figures at "
            "the lowest frequencies are not converged; a slightly different voltage avoids this."
        )


def _table_notes(filling: Filling) -> Iterator[str]:
    sizes, volume = filling.sizes, filling.volume_cm3_g
    if (
        isinstance(sizes, PoreTable)
        and sizes.form == "cumulative"
        and sizes.volumes[0] > _NOTABLE_SHARE * volume
    ):
        yield (
            f"The cumulative volume starts at {sizes.volumes[0]:.3g} cm³/g. That much is taken to be in "
            f"pores of the first width, {sizes.widths_nm[0]:.4g} nm."
        )
