import json
from pathlib import Path

import pytest

from slitpore import Pore, WallMaterial, electrolyte
from slitpore.cell import CellModel
from slitpore.electrode import Cell, Electrode, PoreTable, PorousLayer

REFERENCE = json.loads((Path(__file__).parents[2] / "reference" / "cell.json").read_text())["cells"]


def build(case):
    sizes = PoreTable(case["widths_nm"], case["volumes_cm3_g"])
    film = PorousLayer(case["area_cm2"], case["thickness_um"], case["macmullin"])
    sides = (Electrode(sizes, mg, case["length_um"], 0, case["slowdown"], film) for mg in case["masses_mg"])
    separator = PorousLayer(case["area_cm2"], case["separator_thickness_um"], case["separator_macmullin"])
    pore = Pore(electrolyte(case["liquid"]), case["dft"], material=WallMaterial(*case["material"]))
    return CellModel.build(Cell(*sides, separator=separator, contact_ohm=case["contact_ohm"]), pore)


@pytest.fixture(scope="session")
def reference_cells():
    return [(case, build(case)) for case in REFERENCE]


@pytest.fixture(scope="session")
def model(reference_cells):
    """A coin cell in teabf4-acn, with pores that only the anion enters among its three widths."""
    return reference_cells[0][1]
