"""How the electrodes of a measurement were set up, which decides what a figure per gram means."""

from dataclasses import dataclass

from ..electrode.electrode import MASS_MG
from ..errors import InputError
from ..support import limits, units

SYMMETRIC, THREE_ELECTRODE, ASYMMETRIC = SETUPS = ("symmetric", "three-electrode", "asymmetric")
_DEFINITIONS = {
    SYMMETRIC: "Symmetric cell: F/g is 2C/m of one electrode, and Wh/kg is per mass of both.",
    THREE_ELECTRODE: "Three-electrode: F/g is C/m of the working electrode. A half cell has no Wh/kg.",
    ASYMMETRIC: "Asymmetric cell: F/g and Wh/kg are those of the cell, per mass of both electrodes.",
}


@dataclass(frozen=True)
class ElectrodeSetup:
    """The electrodes of a measured sample, and their active masses.

    Parameters
    ----------
    kind : {"symmetric", "three-electrode", "asymmetric"}, default "symmetric"
        Two like electrodes, one electrode against a reference, or two unlike ones.
    mass_mg : float, optional
        Of one electrode, from 10⁻⁶ to 10⁷ mg: the working one, or an asymmetric cell's positive one.
    negative_mass_mg : float, optional
        Of an asymmetric cell's negative electrode, in mg.

    Raises
    ------
    InputError
        If the kind is not known, a mass is out of range, an asymmetric cell has only one of its masses, or
        another set-up has a second.
    """

    kind: str = SYMMETRIC
    mass_mg: float | None = None
    negative_mass_mg: float | None = None

    def __post_init__(self) -> None:
        vars(self).update(kind=limits.one_of("Set-up", self.kind, SETUPS))
        for name in ("mass_mg", "negative_mass_mg"):
            if (mass_mg := getattr(self, name)) is not None:
                vars(self)[name] = MASS_MG.check(mass_mg)
        if self.kind == ASYMMETRIC and (self.mass_mg is None) != (self.negative_mass_mg is None):
            raise InputError("An asymmetric cell has two masses: give the positive's and the negative's.")
        if self.kind != ASYMMETRIC and self.negative_mass_mg is not None:
            raise InputError(f"A {self.kind} set-up has one mass: choose asymmetric to give a second.")

    @property
    def definition(self) -> str:
        """One sentence on what the figures per gram mean."""
        return _DEFINITIONS[self.kind]

    @property
    def total_mass_mg(self) -> float | None:
        """The mass of both electrodes, or of the working electrode of three, in mg. None without a mass."""
        if self.mass_mg is None or self.kind == THREE_ELECTRODE:
            return self.mass_mg
        return self.mass_mg + (self.negative_mass_mg or self.mass_mg)

    def capacitance_f_g(self, capacitance_f: float) -> float | None:
        """The specific capacitance: 2C/m if symmetric, C/m with three electrodes, else C/(m₊ + m₋).

        Parameters
        ----------
        capacitance_f : float
            As measured at the terminals, in F.

        Returns
        -------
        float or None
            In F/g. None without a mass.
        """
        if self.total_mass_mg is None:
            return None
        return (4 if self.kind == SYMMETRIC else 1) * capacitance_f / (1e-3 * self.total_mass_mg)

    def current_a_g(self, current_a: float) -> float | None:
        """The current per mass of one electrode, or of both in an asymmetric cell.

        Parameters
        ----------
        current_a : float
            As measured at the terminals, in A.

        Returns
        -------
        float or None
            In A/g. None without a mass.
        """
        mass_mg = self.total_mass_mg if self.kind == ASYMMETRIC else self.mass_mg
        return None if mass_mg is None else current_a / (1e-3 * mass_mg)

    def energy_wh_kg(self, energy_j: float) -> float | None:
        """The energy per mass of both electrodes.

        Parameters
        ----------
        energy_j : float
            What the cell delivered, in J.

        Returns
        -------
        float or None
            In Wh/kg. None without a mass, and for three electrodes, which make no cell.
        """
        if self.total_mass_mg is None or self.kind == THREE_ELECTRODE:
            return None
        return energy_j / (1e-3 * self.total_mass_mg) / units.J_G_PER_WH_KG
