"""Every DFT against sum rules, limits and symmetries."""

import numpy as np
import pytest

from slitpore import CARBON, EMIM_BF4, EMIM_TFSI, METAL, Pore, electrolyte
from slitpore.dft.functional import DFTS, functional
from slitpore.dft.hard_spheres import VERSIONS
from slitpore.dft.msa import Msa
from tests import reference
from tests.evidence import exact

every_dft = pytest.mark.parametrize("dft", DFTS)


@every_dft
@pytest.mark.parametrize("identity", exact.IDENTITIES)
@pytest.mark.parametrize(
    ("liquid", "width_nm", "voltage_v", "material"),
    [
        (EMIM_BF4, 1.1, 0.5, METAL),
        (EMIM_TFSI, 1.7, -0.3, METAL),
        (reference.liquid("with-solvent"), 1.4, 0.2, METAL),
        (EMIM_BF4, 1.1, 2.5, CARBON),
        (electrolyte("teabf4-acn"), 0.8, -0.6, CARBON),
    ],
    ids=["emim-bf4", "emim-tfsi", "with-solvent", "emim-bf4-carbon", "teabf4-acn-carbon"],
)
def test_identity(identity, dft, liquid, width_nm, voltage_v, material):
    pointwise = identity == "contact theorem"  # the density at the very edge converges more slowly than sums
    pore = Pore(liquid, dft, width_nm, accuracy="fine" if pointwise else "standard", material=material)
    assert exact.IDENTITIES[identity](pore, voltage_v) < (1e-3 if pointwise else 1e-4)


@pytest.mark.parametrize("version", VERSIONS)
def test_every_hard_sphere_functional_has_the_derivatives_of_its_energy(version):
    pore = Pore(EMIM_BF4, "hs-pb", 0.9, version)
    assert exact.ions_from_omega(pore, 1.2) < 1e-5
    assert exact.susceptibility(pore, 1.2) < 1e-4


@every_dft
def test_a_lone_wall_bears_the_bulk_pressure(dft):
    state = Pore(EMIM_TFSI, dft, 20, accuracy="fine").equilibrium(0.1)
    pressure = exact.contact_density_nm3(state) - exact.maxwell_stress_kt_nm3(state)
    assert pressure == pytest.approx(exact.bulk_pressure_kt_nm3(dft), rel=2e-3)
    model = functional(EMIM_TFSI, dft, "white-bear-2")
    assert model.pressure_kt_nm3 == pytest.approx(exact.bulk_pressure_kt_nm3(dft), rel=1e-9)


@every_dft
def test_gouy_and_chapman_in_the_dilute_limit(dft):
    _, ours, theory = exact.gouy_chapman(dft, diffuse_kt=3)
    assert exact.relative(ours, theory) < (2e-3 if dft == "fmsa" else 3e-4)


def test_fmsa_nears_gouy_and_chapman_in_proportion_to_the_bjerrum_length():
    strong, weak = (exact.relative(*exact.gouy_chapman("fmsa", 3, nm)[1:]) for nm in (0.6, 0.15))
    assert strong / weak == pytest.approx(4, rel=0.15)


@every_dft
@pytest.mark.parametrize(("width_nm", "voltage_v"), [(0.6, 0.02), (1.3, 0.7), (5, 2)])
def test_cations_and_anions_of_one_size_can_be_exchanged(dft, width_nm, voltage_v):
    assert exact.exchange(dft, width_nm, voltage_v) < 1e-9


@every_dft
def test_two_nodes_a_panel_converge_at_better_than_third_order(dft):
    sizes, errors = exact.convergence(dft, order=2)
    assert -np.polyfit(np.log(sizes), np.log(errors), 1)[0] > (3.8 if dft == "dca-pb" else 3.2)


def test_three_nodes_a_panel_converge_at_sixth_order_where_the_solution_is_smooth():
    _, errors = exact.convergence("dca-pb", order=3)
    assert np.log2(errors[-2] / errors[-1]) == pytest.approx(6, abs=0.1)


@pytest.mark.parametrize(
    ("liquid", "gamma", "eta", "potentials"),
    [(EMIM_TFSI, 3.211011, 0, [-5.720397] * 2), (EMIM_BF4, 3.343884, 0.135952, [-5.002532, -6.255707])],
)
def test_the_bulk_msa_of_a_separate_solver(liquid, gamma, eta, potentials):
    msa, bulk = (
        Msa(liquid.valences, liquid.diameters_nm, liquid.bjerrum_length_nm),
        liquid.densities_nm3[:, None],
    )
    assert np.ravel(msa.screening(bulk)) == pytest.approx([gamma, eta], abs=1e-6)
    assert msa.energy_density(bulk)[1].ravel() == pytest.approx(potentials, abs=1e-6)


def test_the_potential_obeys_poisson_and_gauss():
    state = Pore(EMIM_BF4, "fmsa", 1.5, accuracy="fine").equilibrium(0.5)
    permittivity_f_m = 14.5 * 8.8541878e-12
    wall, inside = state.potential_v([0, 0.1])
    assert wall == pytest.approx(0.5) == state.potential_v(1.5)[0]
    assert (wall - inside) / 1e-10 * permittivity_f_m == pytest.approx(state.charge_c_m2 / 2, rel=1e-6)
    curvature_v_m2 = state.potential_v([0.199, 0.2, 0.201]) @ [1, -2, 1] / 1e-24
    charge_c_m3 = 1.602177e8 * (EMIM_BF4.valences @ state.density_nm3(0.2)[:, 0])
    assert -curvature_v_m2 * permittivity_f_m == pytest.approx(charge_c_m3, rel=0.01)
