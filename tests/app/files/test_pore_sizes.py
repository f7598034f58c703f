import io
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import lognorm

from slitpore import InputError
from slitpore.app.files.pore_sizes import NamedTable, Reading, read_size_file, table_from_link, table_to_link
from slitpore.electrode import PoreTable

SAMPLES = Path(__file__).parent / "pore_sizes"
SHAPE = lognorm(0.4, scale=1.2)
W = np.geomspace(0.2, 8, 60)
CUMULATIVE, DENSITY = 0.6 * SHAPE.cdf(W), 0.6 * SHAPE.pdf(W)
INCREMENTAL = DENSITY * np.gradient(W)
PER_DECADE = DENSITY * W * np.log(10)
AREA = 2000 * INCREMENTAL / W


def text(header, *columns, separator=","):
    rows = (separator.join(f"{value:.6g}" for value in row) for row in zip(*columns, strict=True))
    return "\n".join([header, *rows]) + "\n"


def read(content, **given):
    file = read_size_file(content.encode() if isinstance(content, str) else content)
    return file.columns[file.obvious].read(Reading(**given))


def assert_is_the_shape(table):
    between = np.sqrt(W[:-1] * W[1:])[[20, 29, 38, 58]]
    assert table.volume_below_cm3_g(between) == pytest.approx(0.6 * SHAPE.cdf(between), abs=1e-3)


@pytest.mark.parametrize(
    ("header", "columns", "form"),
    [
        ("Pore Width (nm),Incremental Pore Volume (cm³/g)", (W, INCREMENTAL), "incremental"),
        ("width_nm,incremental_volume_cm3_g", (W, INCREMENTAL), "incremental"),
        ("PORE WIDTH (NANOMETERS),INCREMENTAL VOLUME (ML/G)", (W, INCREMENTAL), "incremental"),
        ("Pore size [A],ΔV [mm3/g]", (10 * W, 1e3 * INCREMENTAL), "incremental"),
        ("width_A,cumulative_cm3_g", (10 * W, CUMULATIVE), "cumulative"),
        ("Pore width (Angstroms),Cum. pore vol. (cc/g)", (10 * W, CUMULATIVE), "cumulative"),
        ("Half pore width (Å),Cumulative Pore Volume (cc/g)", (5 * W, CUMULATIVE), "cumulative"),
        ("half_width_nm,V_cum", (W / 2, CUMULATIVE), "cumulative"),
        ("Pore Diameter (µm),Cumulative Volume (m3/kg)", (W / 1e3, CUMULATIVE / 1e3), "cumulative"),
        ("rp/nm,ΣVp", (W[::-1] / 2, 0.6 - CUMULATIVE[::-1]), "cumulative"),
        ("w (nm),dV/dw (cm3 g-1 nm-1)", (W, DENSITY), "dv/dw"),
        ("width_nm,dv_dw", (W, DENSITY), "dv/dw"),
        ("width_nm,dVdw", (W, DENSITY), "dv/dw"),
        ("Pore Width (Å),dV/dW Pore Volume (cm³/g·Å)", (10 * W, DENSITY / 10), "dv/dw"),
        ("Pore Width (Å),dV/dw", (10 * W, DENSITY / 10), "dv/dw"),
        ("Pore width (nm),dV(d) (cc/Å/g)", (W, DENSITY / 10), "dv/dw"),
        ("Pore width (A),dV(w) (cc/nm/g)", (10 * W, DENSITY), "dv/dw"),
        ("Half pore width (A),dV(r) (cc/A/g)", (5 * W, DENSITY / 5), "dv/dw"),
        ("Radius (nm),Pore volume (cm3/g/nm)", (W / 2, 2 * DENSITY), "dv/dw"),
        ("Pore width (nm),Differential volume (cm³/(g·nm))", (W, DENSITY), "dv/dw"),
        ("rp/nm,dVp/drp", (W / 2, 2 * DENSITY), "dv/dw"),
        ("dp/nm,dVp/ddp", (W, DENSITY), "dv/dw"),
        ("dV/dD (cm3/g/nm),D (nm)", (DENSITY, W), "dv/dw"),
        ("Pore Width (nm),dV/dlog(W) Pore Volume (cm³/g)", (W, PER_DECADE), "dv/dlogw"),
        ("Diameter (nm),dV(logd) (cc/g)", (W[::-1], PER_DECADE[::-1]), "dv/dlogw"),
        ("Radius (Å),dV(log r) (cc/g)", (5 * W, PER_DECADE), "dv/dlogw"),
        ("width_nm,dv_dlog10w", (W, PER_DECADE), "dv/dlogw"),
        ("width_nm,dVdlogw", (W, PER_DECADE), "dv/dlogw"),
        ("dp/nm,dVp/dlog(dp)", (W, PER_DECADE), "dv/dlogw"),
        ("Width (nm),dV/dln(w) (cm3/g)", (W, DENSITY * W), "dv/dlogw"),
        (
            "No,Pore Width (nm),Cumulative Area (m²/g),Incremental Area (m²/g),Cumulative Volume (cm³/g),"
            "Incremental Volume (cm³/g)",
            (np.arange(60), W, AREA.cumsum(), AREA, CUMULATIVE, INCREMENTAL),
            "incremental",
        ),
        (
            "Diameter,Pore Volume,Pore Surf Area,dV(d),dS(d),dV(logd),dS(logd)\n"
            "nm,cc/g,m²/g,cc/nm/g,m²/nm/g,cc/g,m²/g",
            (W, CUMULATIVE, AREA, DENSITY, AREA, PER_DECADE, AREA),
            "dv/dw",
        ),
        (
            "P/P0,Amount adsorbed,Fit,w (A),dV/dw,V cum,dS/dw,S cum",
            (W / 9, W, W, 10 * W, DENSITY / 10, CUMULATIVE, AREA, AREA),
            "cumulative",
        ),
        (
            "BJH Adsorption dV/dlog(w) Pore Volume\n\nPore Width (nm),Pore Volume (cm³/g)",
            (W, PER_DECADE),
            "dv/dlogw",
        ),
    ],
)
def test_the_header_tells_how_to_read(header, columns, form):
    table, notes = read(text(header, *columns))
    assert table.form == form
    assert_is_the_shape(table)
    assert notes[0].startswith("Read ")


@pytest.mark.parametrize("name", ["incremental.csv", "half_width_report.txt"])
def test_samples(name):
    table, _ = read((SAMPLES / name).read_bytes())
    assert table.volume_below_cm3_g([1.51, 50]) == pytest.approx([0.466, 0.7], abs=2e-3)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_european_spreadsheet_reads_the_same(encoding):
    content = text("Kohle 3\nPore width (Å);dV/dw (cm³/g·Å)", 10 * W, DENSITY / 10, separator=";")
    assert_is_the_shape(read(content.replace(".", ",").replace("\n", "\r\n").encode(encoding))[0])


def test_a_workbook_is_searched_for_the_sheet_with_widths():
    book, data = openpyxl.Workbook(), io.BytesIO()
    for row in [("P/P0", "Volume (cm3/g STP)"), *zip(W / 9, W, strict=True)]:
        book.active.append(row)
    sheet = book.create_sheet("NLDFT")
    for row in [("Width", "Cumulative volume"), ("nm", "cm3/g"), *zip(W, CUMULATIVE, strict=True)]:
        sheet.append(row)
    book.save(data)
    assert_is_the_shape(read(data.getvalue())[0])


@pytest.mark.parametrize(
    ("header", "columns", "form"),
    [
        (
            "Pore table\n"
            "    Pore Width    Cumulative   Incremental   Incremental\n"
            "           (Å)   Pore Volume   Pore Volume     Pore Area\n"
            "                     (cm³/g)       (cm³/g)        (m²/g)\n"
            "   -----------   -----------   -----------   -----------\n",
            (10 * W, CUMULATIVE, INCREMENTAL, AREA),
            "incremental",
        ),
        (
            "Half pore width   Cumulative    Cumulative       dV(r)\n"
            "                 Pore Volume   Surface Area\n\n"
            "        Å            cc/g          m²/g         cc/Å/g\n\n",
            (5 * W, CUMULATIVE, AREA.cumsum(), DENSITY / 5),
            "cumulative",
        ),
    ],
)
def test_names_may_run_over_several_lines_of_a_printed_report(header, columns, form):
    rows = ("".join(f"{value:14.4e}" for value in row) for row in zip(*columns, strict=True))
    table, _ = read(header + "\n".join(rows))
    assert table.form == form
    assert_is_the_shape(table)


def test_pages_of_a_report_are_joined():
    header = "Report, page\nPore Width (nm),Incremental Volume (cm³/g)"
    assert_is_the_shape(
        read(text(header, W[:25], INCREMENTAL[:25]) + text(header, W[25:], INCREMENTAL[25:]))[0]
    )


@pytest.mark.parametrize(
    ("header", "missing", "answer"),
    [
        ("Pore width,Cumulative volume (cm3/g)", "the unit of the pore sizes", {"width_unit": "nm"}),
        ("x (nm),Cumulative volume (cm3/g)", "widths or half-widths", {"size": "width"}),
        ("Pore width (nm),Volume (cm3/g)", "what form", {"form": "cumulative"}),
        ("Pore width (nm),Differential Pore Volume (cm³/g)", "what form", {"form": "cumulative"}),
        ("Pore width (nm),Cumulative volume (cm3)", "the unit of the volumes", {"volume_unit": "cm3/g"}),
        (
            "",
            "sizes, or whether.*, or what form",
            {"width_unit": "NM", "size": "width", "form": "cumulative"},
        ),
    ],
)
def test_what_the_header_does_not_tell_is_asked(header, missing, answer):
    content = text(header, W, CUMULATIVE)
    with pytest.raises(InputError, match=f"The header does not tell.*{missing}"):
        read(content)
    assert_is_the_shape(read(content, **answer)[0])


def test_volumes_with_no_unit_are_noted_or_asked_about():
    assert "cm³/g was taken" in read(text("w (nm),V cum", W, CUMULATIVE))[1][1]
    with pytest.raises(InputError, match="does not tell the unit of the volumes"):
        read(text("w (nm),V cum", W, 1000 * CUMULATIVE))


def test_the_user_may_overrule_the_header():
    content = text("Pore width (nm),dV/dw (cm3/g/nm)", 10 * W, DENSITY / 10)
    assert_is_the_shape(read(content, width_unit="angstrom")[0])


@pytest.mark.parametrize(
    "content",
    [
        text("w (nm),dV/dw fresh,dV/dw aged", W, DENSITY / 2, DENSITY),
        text("w (nm),dV/dw,w (nm),dV/dw", 2 * W, DENSITY, W, DENSITY),
        text("Adsorption\nw (nm),dV/dw", W, DENSITY / 2) + text("Desorption\nw (nm),dV/dw", W, DENSITY),
        text("Pore width (nm),fresh,aged", W, DENSITY / 2, DENSITY),
    ],
)
def test_several_distributions_are_left_to_choose_from(content):
    file = read_size_file(content.encode())
    assert file.obvious is None
    assert len(set(file.labels)) == 2
    assert_is_the_shape(file.columns[1].read(Reading(form="dv/dw"))[0])


def test_rows_that_are_changed_or_left_out_are_counted():
    table, notes = read("w (nm),Incremental volume (cc/g)\n0,0\n0.5,-0.0001\n1,0.3\n1.5,\n2,0.2\n")
    assert table.volumes.tolist() == [0, 0.3, 0.2]
    assert [note[-3:] for note in notes[1:]] == [" 2.", " 1."]


def test_a_width_in_angstroms_that_equals_a_diameter_stays_equal():
    assert read("w (Å),Incremental volume (cc/g)\n3,0.1\n7,0.1\n")[0].widths_nm.tolist() == [0.3, 0.7]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (text("Relative Pressure (P/Po),Quantity Adsorbed (cm³/g STP)", W, W), "no column of pore widths"),
        (text("Pore width (nm),Incremental area (m²/g)", W, AREA), "no column of pore volumes"),
        (text("w (nm),dV/dw (cc/nm/g)", W, -DENSITY), "no volume is negative"),
        (text("w (nm),Cumulative volume (cc/g)", W, DENSITY), "not cumulative"),
        (text("w (nm),Incremental volume (cc/g)", 1000 * W, DENSITY), "no volume in pores up to 50 nm"),
    ],
)
def test_a_wrong_file_is_refused_with_the_cause(content, message):
    with pytest.raises(InputError, match=message):
        read(content)


@given(st.integers(2, 3000), st.sampled_from(["incremental", "cumulative", "dv/dw"]))
def test_a_link_is_short_and_keeps_the_distribution(rows, form):
    widths = np.geomspace(0.2, 80, rows)
    density = 0.6 * SHAPE.pdf(widths) + 1e-3
    volumes = {
        "incremental": density * np.gradient(widths),
        "cumulative": SHAPE.cdf(widths),
        "dv/dw": density,
    }
    table = PoreTable(widths, volumes[form], form)
    link = table_to_link(NamedTable("<carbon>.csv", table, ("Read.",)))
    name, kept, notes = table_from_link(link)
    assert len(link) <= 2000
    assert (name, notes[0]) == ("<carbon>.csv", "Read.")
    assert len(notes) == 1 + (len(kept.widths_nm) < rows) <= 1 + (rows > 150)
    probes = [*np.sqrt(widths[:-1] * widths[1:])[widths[1:] < 45], np.inf]
    assert kept.volume_below_cm3_g(probes) == pytest.approx(
        table.volume_below_cm3_g(probes), rel=1e-4, abs=3e-4
    )


@pytest.mark.parametrize("damage", [lambda link: link[:-20], lambda link: "2" + link[1:], lambda _: "1.é"])
def test_a_damaged_link_says_so(damage):
    link = table_to_link(NamedTable("a", PoreTable(W, INCREMENTAL), ()))
    with pytest.raises(InputError, match="cut short or too new"):
        table_from_link(damage(link))
