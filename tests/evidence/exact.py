"""Sum rules, limits and symmetries that the model must obey. Most functions return a relative error."""

from dataclasses import replace

import numpy as np

from slitpore import EMIM_TFSI, Ion, Liquid, Pore
from slitpore.dft.functional import functional
from slitpore.dft.grand_potential import GrandPotential
from slitpore.dft.mesh import Mesh
from slitpore.dft.newton import minimise
from slitpore.dft.starts import driven_layer, layered
from slitpore.support.threads import one_blas_thread
from slitpore.support.units import C_M2_PER_E_NM2


def relative(found, expected):
    return float(np.abs(np.subtract(found, expected)).max() / np.abs(expected).max())


def derivative(function, step):
    """At 0, by central differences."""
    return (np.asarray(function(step)) - function(-step)) / (2 * step)


def by_potentials(pore, voltage_v, name):
    """The derivatives of one quantity by each chemical potential."""

    def along(direction):
        return derivative(lambda mu: getattr(pore.equilibrium(voltage_v, mu * direction), name), 0.01)

    return np.array([along(direction) for direction in np.eye(len(pore.fits))])


def contact_density_nm3(state):
    return np.trace(state.density_nm3(state.pore.liquid.diameters_nm / 2))


def maxwell_stress_kt_nm3(state):
    return 2 * np.pi * state.pore.liquid.bjerrum_length_nm * (state.charge_c_m2 / C_M2_PER_E_NM2 / 2) ** 2


def contact_theorem(pore, voltage_v):
    """The ions at contact bear the pressure −∂Ω/∂L, and the pull of the wall's charge."""

    def omega(wider_nm):
        return replace(pore, width_nm=pore.width_nm + wider_nm).equilibrium(voltage_v).grand_potential_kt_nm2

    state = pore.equilibrium(voltage_v)
    return relative(contact_density_nm3(state), maxwell_stress_kt_nm3(state) - derivative(omega, 1e-3))


def bulk_pressure_kt_nm3(dft):
    """Of [EMIm][TFSI], in closed form: Carnahan and Starling's, and for fMSA that of the restricted MSA."""
    density, sigma, packing = 4.8, 0.5, EMIM_TFSI.packing_fraction
    if dft == "dca-pb":
        return density
    kappa = np.sqrt(4 * np.pi * EMIM_TFSI.bjerrum_length_nm * density)
    gamma = (np.sqrt(1 + 2 * kappa * sigma) - 1) / (2 * sigma)
    spheres = density * (1 + packing + packing**2 - packing**3) / (1 - packing) ** 3
    return spheres - (dft == "fmsa") * gamma**3 / (3 * np.pi)


def charge_from_omega(pore, voltage_v):
    slope = derivative(lambda more_v: pore.equilibrium(voltage_v + more_v).grand_potential_kt_nm2, 2e-4)
    charge = -slope * pore.liquid.thermal_voltage_v * C_M2_PER_E_NM2
    return relative(pore.equilibrium(voltage_v).charge_c_m2, charge)


def ions_from_omega(pore, voltage_v):
    ions = -by_potentials(pore, voltage_v, "grand_potential_kt_nm2")
    return relative(pore.equilibrium(voltage_v).ions_nm2, ions)


def susceptibility(pore, voltage_v):
    """χ is symmetric by construction, so it matches finite differences only if those are symmetric too."""
    chi = pore.equilibrium(voltage_v).susceptibility_nm2_kt
    return relative(chi, by_potentials(pore, voltage_v, "ions_nm2"))


def capacitance(pore, voltage_v):
    slope = derivative(lambda more_v: pore.equilibrium(voltage_v + more_v).charge_c_m2, 5e-4)
    return relative(pore.equilibrium(voltage_v).capacitance_f_m2, slope)


def canonical(pore, voltage_v):
    """With the numbers that some chemical potentials give, a closed pore has those potentials, in kT."""
    potentials_kt = np.linspace(0.5, -1, len(pore.fits))
    ions = pore.equilibrium(voltage_v, potentials_kt).ions_nm2
    return relative(pore.equilibrium_with(ions, voltage_v).chemical_potentials_kt, potentials_kt)


def bulk_in_the_middle(pore, voltage_v):
    middle = replace(pore, width_nm=40).equilibrium(voltage_v).density_nm3(20)
    return relative(middle[:, 0] / pore.liquid.densities_nm3, 1)


def exchange(dft, width_nm, voltage_v):
    """In [EMIm][TFSI], reversing the voltage swaps the cations' profile with the anions'."""
    pore, y_nm = Pore(EMIM_TFSI, dft, width_nm), np.linspace(0, width_nm, 101)
    return relative(
        pore.equilibrium(-voltage_v).density_nm3(y_nm)[::-1], pore.equilibrium(voltage_v).density_nm3(y_nm)
    )


IDENTITIES = {
    "contact theorem": contact_theorem,
    "Q = −∂Ω/∂V": charge_from_omega,
    "N = −∂Ω/∂μ": ions_from_omega,
    "χ = ∂N/∂μ": susceptibility,
    "C = dQ/dV": capacitance,
    "canonical μ": canonical,
    "bulk at 40 nm": bulk_in_the_middle,
}


def gouy_chapman(dft, diffuse_kt, bjerrum_nm=0.15):
    """Distances from the contact plane, and the potential there in kT/e: ours, and Gouy and Chapman's.

    The Debye length is 3 nm. The correlations fade with the Bjerrum length.
    """
    kappa, radius = 1 / 3, 0.05
    density = kappa**2 / (8 * np.pi * bjerrum_nm)
    ions = [Ion(name, z, 2 * radius, 1e-9, density) for name, z in (("M⁺", 1), ("X⁻", -1))]
    liquid = Liquid("Dilute", 200, 600, ions)
    liquid = replace(liquid, permittivity=200 * liquid.bjerrum_length_nm / bjerrum_nm)
    wall_kt = diffuse_kt + radius * 2 * kappa * np.sinh(diffuse_kt / 2)
    state = Pore(liquid, dft, 50).equilibrium(wall_kt * liquid.thermal_voltage_v)
    x_nm = np.linspace(0, 10, 41)
    theory = 4 * np.arctanh(np.tanh(diffuse_kt / 4) * np.exp(-kappa * x_nm))
    return x_nm, state.potential_v(x_nm + radius) / liquid.thermal_voltage_v, theory


@one_blas_thread()
def convergence(dft, order, halvings=4):
    """Unknowns and the error in Q, as every panel is halved again and again: [EMIm][TFSI], 1.5 nm, 0.2 V."""
    model = functional(EMIM_TFSI, dft, "white-bear-2")
    drives_kt = -EMIM_TFSI.valences * 0.2 / EMIM_TFSI.thermal_voltage_v

    def solved(order, panels):
        edges = 0.25 + 0.5 * np.linspace(0, 1, panels + 1) ** 2
        grand = GrandPotential(model, Mesh(1.5, np.array([0.25, 0.25]), edges, order))
        start = layered(grand, driven_layer(model, 1.5, drives_kt))
        ions = np.exp(minimise(grand, start, drives_kt, tolerance=1e-9).log_ions)
        return grand.mesh.size, ions[1] - ions[0]

    sizes, charges = np.array([solved(order, 4 * 2**level) for level in range(halvings)]).T
    return sizes, np.abs(charges / solved(8, 24)[1] - 1)
