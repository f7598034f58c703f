"""Studies on disk: folders, tables of samples, and saved files. Never edit stored/study-1.slitpore."""

import csv
import io
import json
import random
import struct
import zipfile
from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner
from hypothesis import given, settings
from hypothesis import strategies as st

from slitpore import InputError
from slitpore.app.cli import main
from slitpore.app.files.export import table_as_csv, table_as_xlsx
from slitpore.app.service.study.archive import read_study, write_study
from slitpore.app.service.study.grouping import suggest_samples
from slitpore.app.study import open_study
from tests.solver.measured.curves import galvanostatic, swept

STORED = Path(__file__).with_name("stored") / "study-1.slitpore"


def as_text(header, *columns):
    np.savetxt(text := io.StringIO(), np.transpose(columns), "%.9g", ",", header=header, comments="")
    return text.getvalue()


def voltammogram(farads, rate=0.01):
    record = swept([0, 1, 0, 1, 0], farads, ohms=0.001, rate=rate, step_v=0.004)
    return as_text("time/s,Ewe/V,I/A", record.times_s, record.voltage_v, record.current_a)


def spectrum(farads, ohms):
    hertz = np.geomspace(1e4, 0.01, 25)
    return as_text("freq/Hz,Re(Z)/Ohm,-Im(Z)/Ohm", hertz, np.full(25, ohms), 1 / (2 * np.pi * hertz * farads))


def discharge_without_current(farads):
    record = galvanostatic([(0.1, 2), (-0.1, 0)], farads)
    return as_text("time/s,Ewe/V", record.times_s, record.voltage_v)


def write(folder, files):
    for name, content in files.items():
        (path := folder / name).parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return folder


@pytest.fixture
def folder(tmp_path):
    files = {
        "fresh/slow.csv": voltammogram(2),
        "fresh/fast.csv": voltammogram(1.8, 0.1),
        "fresh/deeper/eis.csv": spectrum(2, 0.5),
        "âgé/cv.csv": voltammogram(1.5),
    }
    return write(tmp_path / "coin", files)


def run(*arguments):
    return CliRunner().invoke(main, ["study", *map(str, arguments)], catch_exceptions=False)


def repacked(edit):
    """The stored study, after `edit(index, members)`."""
    with zipfile.ZipFile(STORED) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    index = json.loads(members.pop("study.json"))
    edit(index, members)
    with zipfile.ZipFile(data := io.BytesIO(), "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, content in ({"study.json": json.dumps(index)} | members).items():
            archive.writestr(name, content)
    return data.getvalue()


def test_the_stored_study_keeps_its_numbers_and_its_typed_current():
    fresh, aged = open_study(STORED).summary()
    assert fresh[1:4] == pytest.approx((2, 400, 0.5), rel=0.005)
    assert aged[1:4] == pytest.approx((1.5, 125, 0.5), rel=0.005)


def test_a_saved_study_holds_its_files_and_gives_the_same_rows(folder, tmp_path):
    write(folder, {"samples.csv": "sample,mass_mg,setup\nfresh,10,symmetric\nâgé,12,three-electrode\nx,1,\n"})
    first = run(folder, "--samples", folder / "samples.csv", "--save", saved := tmp_path / "a.slitpore")
    rows = {row["sample"]: row for row in csv.DictReader(io.StringIO(first.stdout))}
    f_g = {name: float(row["capacitance_f_g_of_one_electrode"]) for name, row in rows.items()}
    assert f_g == pytest.approx({"fresh": 400, "âgé": 125}, rel=0.005)
    assert float(rows["fresh"]["resistance_ohm"]) == pytest.approx(0.5)
    assert "'x', in line 4, matches no sample" in first.stderr
    assert run(saved).stdout == first.stdout
    assert zipfile.ZipFile(saved).read("fresh/slow.csv") == (folder / "fresh/slow.csv").read_bytes()


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        (lambda index, _: index.update(version=2), "version '2', .* upgrade"),
        (lambda index, _: index.update(format="other"), "not 'slitpore-study'"),
        (lambda index, _: index.clear(), "not a study"),
        (lambda index, _: index.update(samples=[{"name": 1}]), "study.json cannot be used"),
        (lambda _, members: members.popitem(), "lacks its file"),
        (lambda _, members: members.update({name: data[::-1] for name, data in members.items()}), "checksum"),
        (lambda _, members: members.update(zeros=bytes(95_000_000)), "limit"),
        (lambda _, members: members.update(dict.fromkeys(map(str, range(2000)), b"")), "limit"),
    ],
)
def test_a_bad_study_is_refused_with_the_cause(edit, message):
    with pytest.raises(InputError, match=message):
        read_study(repacked(edit))


def test_a_member_that_understates_its_size_is_refused():
    data = bytearray(repacked(lambda _, members: members.update({list(members)[-1]: bytes(10**7)})))
    struct.pack_into("<I", data, data.rindex(b"PK\x01\x02") + 24, 100)
    with pytest.raises(InputError, match="damaged"):
        read_study(bytes(data))


def test_a_cut_or_changed_study_is_refused_or_is_the_same():
    data, chance = STORED.read_bytes(), random.Random(0)
    whole = read_study(data)
    for end in range(0, len(data), 97):
        with pytest.raises(InputError, match="cut short"):
            read_study(data[:end])
    for place in chance.sample(range(len(data)), 300):
        try:
            found = read_study(data[:place] + chance.randbytes(1) + data[place + 1 :])
        except InputError:
            continue
        assert found == whole


def test_a_file_that_changed_is_not_saved():
    document, originals = read_study(STORED.read_bytes())
    with pytest.raises(InputError, match="checksum"):
        write_study(document, {key: data[::-1] for key, data in originals.items()})


@settings(max_examples=40, derandomize=True, deadline=None)
@given(st.text(max_size=200) | st.sampled_from(["..", "../../x", "C:\\x", "nul", "study.json", "/"]))
def test_any_name_is_kept_and_its_path_is_safe(name):
    document, originals = read_study(STORED.read_bytes())
    content = document.model_dump()
    for sample in content["samples"]:
        for named in (sample, *(part for file in sample["files"] for part in file["parts"])):
            named["name"] = name
    document = document.parse(content)
    data = write_study(document, originals)
    assert read_study(data) == (document, originals)
    paths = [path.casefold().split("/") for path in zipfile.ZipFile(io.BytesIO(data)).namelist()[1:]]
    assert len(set(map(tuple, paths))) == len(document.files)
    assert all(len(parts) == 2 and not {"", ".", "..", "nul"} & set(parts) for parts in paths)
    assert not set(":\\") & set("".join(map("".join, paths)))


@pytest.mark.parametrize(
    "expected",
    [
        {"coin_fresh_5mV_s.txt": "coin fresh", "Coin fresh spectrum 0.5V.txt": "coin fresh"},
        {"coin_aged_eis.z": "coin aged", "YP-50F_01_CV_C01.mpr": "YP-50F", "cv_10mVs_2.csv": "Sample"},
        {"cell_1_gcd_1Ag.csv": "cell 1", "cell_2.csv": "cell 2", "AC_800_cv_3.csv": "AC 800"},
        {"lab/a/cv.csv": "a", "lab/b/deep/cv.csv": "b", "lab/b_eis.csv": "b", "lab/eis.csv": "lab"},
        {"a/x_cv.csv": "a", "b/y/cv.csv": "b"},
        {"AC-1.csv": "AC-1", "AC-2_cv.csv": "AC-2", "CP1_cv.csv": "CP1", "3A_cv.csv": "Sample"},
        {},
    ],
)
def test_samples_are_suggested(expected):
    assert suggest_samples(list(expected)) == list(expected.values())


def test_odd_files_are_named_and_end_nothing(folder):
    before = open_study(folder).summary()
    odd = {
        "fresh/empty.txt": "",
        "fresh/photo.png": b"\x89PNG",
        "fresh/gcd.csv": discharge_without_current(2),
        "fresh/old/copy.csv": spectrum(2, 0.5),
        "masses.csv": "sample,mass_mg\nfresh,1\n",
        "readme.txt": "Measured on Monday.",
    }
    study = open_study(write(folder, odd | {".git/cv.csv": voltammogram(9), "fresh/Thumbs.db": "x"}))
    assert study.summary() == before
    notes = " ".join(study.notes)
    assert all(Path(name).name in notes for name in odd)
    assert "type the current" in notes
    assert "Thumbs" not in notes


def test_a_binary_file_and_its_export_count_once(tmp_path):
    write(tmp_path, {"a/x.mpr": spectrum(2, 0.7), "a/x.mpt": spectrum(2, 0.5)})
    assert open_study(tmp_path).summary()[0].resistance_ohm == pytest.approx(0.5)


@pytest.mark.parametrize(
    "table",
    [
        "May\r\nSample;Mass (mg);Set-up;Who\r\nFRESH;2,5;;me\r\nâgé;5;3 electrodes\r\n".encode("cp1252"),
        "setup\tsample\tmass_mg\n\tfresh\t2.5 mg\nthree electrode\tÂgé\t5\n".encode("utf-16"),
        table_as_xlsx({"sample": ["fresh", "âgé"], "mass_mg": [2.5, 5], "setup": ["", "three-electrode"]}),
    ],
    ids=["windows", "utf-16", "workbook"],
)
def test_a_table_of_samples_may_be_saved_in_any_way(folder, table):
    rows = open_study(write(folder, {"table": table}), folder / "table").summary()
    assert {row.sample: (row.mass_mg, row.setup) for row in rows} == {
        "fresh": (2.5, "symmetric"),
        "âgé": (5, "three-electrode"),
    }


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("sample,mass_mg\nfresh,2,5\n", "Line 2 has more cells"),
        ("sample,mass_mg\nfresh,-1\n", "Line 2: "),
        ("sample,mass (g),setup\nfresh,1,\n", "must be mass_mg"),
        ("sample,mass_mg\nfresh,1\nFresh,2\n", "Lines 2 and 3 differ"),
        ("fresh,1\n", "no header"),
    ],
)
def test_a_doubtful_table_is_refused(folder, table, message):
    with pytest.raises(InputError, match=message):
        open_study(write(folder, {"table": table}), folder / "table")


def test_outputs_replace_no_input_and_are_not_read_as_one(folder):
    data = table_as_xlsx({"freq/Hz": [100, 10, 1, 0.1, 0.01], "Re(Z)/Ohm": [1] * 5, "-Im(Z)/Ohm": [1] * 5})
    refused = run(write(folder, {"b/eis.xlsx": data}), "--xlsx", folder / "fresh/../b/eis.xlsx")
    assert refused.exit_code and "is an input" in refused.stderr
    assert (folder / "b/eis.xlsx").read_bytes() == data
    outputs = ("--xlsx", folder / "a.xlsx", "--report", folder / "a.html", "--save", folder / "a.slitpore")
    first, second = run(folder, *outputs), run(folder, *outputs)
    assert (second.exit_code, second.output) == (0, first.output)
    assert "âgé" in (folder / "a.html").read_text(encoding="utf-8")


@settings(derandomize=True)
@given(st.text(' ;,\t\n"=+-@a', max_size=8))
def test_a_name_is_no_formula_wherever_a_csv_is_split(name):
    text = table_as_csv({"file": [name], name: [name]})
    for separator in ",;\t":
        cells = [cell for row in csv.reader(io.StringIO(text), delimiter=separator) for cell in row]
        assert not [cell for cell in cells if cell.lstrip().startswith(tuple("=+-@"))]
