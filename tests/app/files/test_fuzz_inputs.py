"""Damaged pore-size, liquid and set-up files, links and typed numbers give a result or an InputError."""

import base64
import zlib
from contextlib import suppress
from pathlib import Path

import pytest

from slitpore import InputError
from slitpore.app.files import typed
from slitpore.app.files.liquid import LINK_PREFIX, liquid_from_link, liquid_to_link, read_liquid
from slitpore.app.files.material import material_from_link
from slitpore.app.files.pore_sizes import NamedTable, Reading, read_size_file, table_from_link, table_to_link
from slitpore.app.files.setup import read_setup
from slitpore.support import limits
from tests.app.files.fuzzing import fuzz

HERE = Path(__file__).parent
LIQUID = (HERE.parent / "stored/liquid-1.json").read_bytes()
SIZES = [
    *(path.read_bytes()[:6000] for path in sorted((HERE / "pore_sizes").iterdir())),
    (HERE / "pore_sizes/range_column_report.txt").read_text("utf-16"),
    "w,dV/dw,V cum,dS/dw,S cum\n5,1e-2,0,4e1,0\n10,1e-2,5e-2,2e1,140\n20,1e-20,1e-1,1e1,280\n",
    'BJH,,|,"DFT",\nD range (A),ΔV (%),|,w (nm),V cum\n9 - 5,10,|,1,0.1\n5 - 3,90,|,2,0.2\nTotal,100\n',
]
TABLES = ['["a",["Read."],"incremental","0.5 1 2e1","0.1 2e-10 0.3"]', '["",[],"dv/dw","1 2","1 1","shares"]']
IONS = '["Salt",13,300,[["C",1,0.5,6e-11,2.4],["A",-1,0.4,4e-11,2.4]]]'


def text(data):
    return data.decode(errors="replace")


def packed(data):
    return base64.urlsafe_b64encode(data).decode().rstrip("=")


def read_sizes(data):
    for columns in read_size_file(data).columns[:2]:
        for given in (Reading(), Reading("angstrom", "width", columns.told.form or "dv/dw", "share")):
            with suppress(InputError):
                table, notes = columns.read(given)
                table_from_link(table_to_link(NamedTable("a", table, tuple(notes))))


def read_numbers(data):
    for allowed in (limits.WIDTH_NM, limits.VALENCE):
        with suppress(InputError):
            assert allowed.low <= typed.number(text(data), allowed) <= allowed.high
    typed.numbers(text(data), limits.WIDTH_NM, logarithmic=len(data) % 2 == 0)


PARSERS = {
    "pore sizes": (read_sizes, SIZES),
    "liquid": (lambda data: liquid_to_link(read_liquid(data)), [LIQUID, text(LIQUID).encode("cp1252")]),
    "set-up": (read_setup, [(HERE.parent / "stored/setup-1.json").read_bytes()]),
    "liquid link": (
        lambda data: liquid_from_link(text(data)),
        [LINK_PREFIX + packed(IONS.encode()), "emim-bf4"],
    ),
    "inside a liquid link": (lambda data: liquid_from_link(LINK_PREFIX + packed(data)), [IONS]),
    "material link": (lambda data: material_from_link(text(data)), ["0.2,0.1,0.235", "0,2;1e-1;0", "metal"]),
    "table link": (
        lambda data: table_from_link(text(data)),
        ["1." + packed(zlib.compress(TABLES[0].encode()))],
    ),
    "inside a table link": (lambda data: table_from_link("1." + packed(zlib.compress(data))), TABLES),
    "numbers": (read_numbers, ["1,5 nm", "−1e-3", "0.5:2:7", "0,5;1,25;2", "1,000", "1 2 3"]),
}


@pytest.mark.parametrize("name", PARSERS)
def test_damage_gives_a_result_or_a_refusal(name):
    fuzz(*PARSERS[name], count=150)
