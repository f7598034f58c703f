"""A solve leaves none of its matrices behind, even if it fails."""

import gc
import weakref
from dataclasses import replace

import pytest

from slitpore import EMIM_BF4, ConvergenceError, Pore
from slitpore.dft.grand_potential import GrandPotential
from slitpore.dft.mesh import ACCURACIES
from slitpore.support.batch import Case, solve_each


@pytest.fixture
def alive(monkeypatch):
    """The grand potentials that exist. The cycle collector is off: large arrays do not prompt it to run."""
    found, build = weakref.WeakSet(), GrandPotential.__init__

    def tracked(self, *args):
        build(self, *args)
        found.add(self)

    monkeypatch.setattr(GrandPotential, "__init__", tracked)
    gc.disable()
    yield found
    gc.enable()


def test_a_state_holds_no_matrices(alive):
    state = Pore(EMIM_BF4).equilibrium(0.5)
    assert state.charge_c_m2 > 0
    assert not alive


def test_a_failure_holds_no_matrices(alive, monkeypatch):
    monkeypatch.setitem(ACCURACIES, "standard", replace(ACCURACIES["standard"], work=0))
    (error,) = solve_each([Case(Pore(EMIM_BF4), 2.0)])
    assert isinstance(error, ConvergenceError)
    assert not alive


def test_refining_keeps_only_the_first_mesh_beside_the_new_one(alive, monkeypatch):
    counts, build = [], GrandPotential.__init__

    def counted(self, *args):
        build(self, *args)
        counts.append(len(alive))

    monkeypatch.setattr(GrandPotential, "__init__", counted)
    monkeypatch.setitem(ACCURACIES, "standard", replace(ACCURACIES["standard"], tolerance=1e-8))
    Pore(EMIM_BF4, width_nm=1.3).equilibrium(0.5)
    assert len(counts) > 2
    assert max(counts) == 2
