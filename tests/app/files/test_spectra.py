"""Small samples in each maker's layout, all of the same five points."""

import io
import json
import re
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from slitpore.app.files.spectra import read_spectra
from slitpore.errors import InputError
from tests.app.files.fuzzing import fuzz

SAMPLES = Path(__file__).with_name("spectra")
FREQUENCY_HZ = np.array([12500.0, 1250.0, 125.0, 12.5, 1.25])
IMPEDANCE = np.array([1.5 + 0.25j, 1.75 - 0.5j, 2.25 - 1.5j, 3.5 - 12.5j, 6.5 - 110.5j])


def rows(layout, scale=1.0):
    """The points, one a line. The layout may use n, f, re, im, neg, mod, deg, lag and rad."""
    lines = []
    for n, (f, z) in enumerate(zip(FREQUENCY_HZ, IMPEDANCE * scale, strict=True)):
        parts = {"re": z.real, "im": z.imag, "neg": -z.imag, "mod": abs(z), "rad": np.angle(z)}
        angles = {"deg": np.angle(z, deg=True), "lag": -np.angle(z, deg=True)}
        lines.append(
            layout.format(n=n, f=f, khz=f / 1e3, w=2 * np.pi * f, log=np.log10(f), **parts, **angles)
        )
    return "\n".join(lines) + "\n"


def palmsens_scan(title):
    arrays = {"time": [0, 1], "Frequency": FREQUENCY_HZ, "ZRe": IMPEDANCE.real, "ZIm": -IMPEDANCE.imag}
    values = [{"Description": name, "DataValues": [{"V": v} for v in data]} for name, data in arrays.items()]
    return {"Title": title, "DataSet": {"Type": "PalmSens.Data.DataSetEIS", "Values": values}}


def ivium_scan(method="Impedance"):
    return f"\0\0Method={method}\nTitle=Cell\nprimary_data  \n3  \n99  \n" + rows("{re}  {im}\t{f} ") + "7\n"


ZPLOT_ROWS = rows("{f}\t0.01\t0\t{n}\t{re}\t{im}\t0\t0\t3")
MAKERS = {
    "BioLogic": "EC-Lab ASCII FILE\nNb header lines : 61\n\nLoop 0 from point number 0 to 4\n"
    "freq/Hz\tRe(Zce)/Ohm\t-Im(Zce)/Ohm\tRe(Z)/Ohm\t-Im(Z)/Ohm\tCs/µF\tcycle number\tRe(Y)/Ohm-1\t\n"
    + rows("{f}\t9\t9\t{re}\t{neg}\t0.5\t1.0\t3"),
    "Gamry": "EXPLAIN\nTAG\tEISPOT\nDELAY\tTWOPARAM\tT\t10\t0\nOCVCURVE\tTABLE\t1\n\tPt\tT\tVf\n\t#\ts\tV\n"
    "\t0\t0.25\t0.1\nZCURVE\tTABLE\n\tPt\tFreq\tZreal\tZimag\tZphz\tOver\n\t#\tHz\tohm\tohm\t°\tbits\n"
    + rows("\t{n}\t{f}\t{re}\t{im}\t{deg}\t.....")
    + "EXPERIMENTABORTED\tTOGGLE\tT\tAborted\nFRACURVE\tTABLE\t1\n\tPt\tT\tV\n\t0\t1.5\t2.5\n",
    "ZPlot": "ZPLOT2 ASCII\n  Data Points:  56\n"
    "  Freq(Hz)\tAmpl\tBias\tTime(Sec)\tZ'(a)\tZ''(b)\tGD\tErr\tRange\n"
    "End Comments\n" + ZPLOT_ROWS,
    "ZPlot, no names": "ZPLOT2 ASCII\n  Data Points:  5\nEnd Comments\n" + ZPLOT_ROWS,
    "ZPlot, Z60W": '"Z60W Data File: Version 1.1"\n"Date: open quote\n0,2,0,1,1,9\n5\n'
    "\"  Freq (Hz)    Ampl     Bias   Time(Sec)   Z'(a)    Z''(b)    GD   Err   Range\"\n"
    + ZPLOT_ROWS.replace("\t", ", "),
    "Autolab FRA": "VERSION8.0\n 3\n 1\n"
    + rows(" {f}\n {re}\n {neg}" + "\n 0.0" * 6)
    + " 1.0\n 1.0\n1 May\n",
    "Table, NOVA": "Index;Frequency (Hz);Z' (Ω);-Z'' (Ω);Error Z' (%);Z (Ω);-Phase (°)\n"
    + rows("{n};{f};{re};{neg};0.1;{mod};{lag}"),
    "CH Instruments": "May 1, 2024   15:55:08\nA.C. Impedance\nInstrument Model:  CHI760E\n\n"
    "Freq/Hz, Z'/ohm, Z\"/ohm, Z/ohm, Phase/deg\n\n" + rows("{f}, {re}, {im}, {mod}, {deg}"),
    "Table, Parstat": "Potential (V)\tFrequency (Hz)\tZre (ohms)\tZim (ohms)\t\n3.5\t0\t0\t0\t\n"
    + rows("3.5\t{f}\t{re}\t{im}\t"),
    "VersaStudio": "<Application>\nName=VersaStudio\n</Application>\n<Segment1>\nType=2\n"
    "Definition=Segment #, Frequency(Hz), E Real, E Imag, Z Real, Z Imag, Z2 Real, Z2 Imag, 0\n"
    + rows("0, {f}, 1, 2, {re}, {im}, 0, 0")
    + "</Segment1>\n<Graph1>\n1,2,3\n",
    "Table, PowerSuite": "Frequency\t Zre\t Zimg\r\r\n" + rows("{f}\t {re}\t {im}\r\r"),
    "Ivium": ivium_scan("CyclicVoltammetry") + ivium_scan() + "osc_data\n5\n3\n32\n1.0 2.0 3.0\n",
    "Table, Ivium": "Z1 /ohm\tZ2 /ohm\tfreq. /Hz\n" + rows("{re}\t{im}\t{f}"),
    "Table, PSTrace": "Notes:\nCH 1: Fixed at 5 freqs\nfreq / Hz;neg. Phase / °;Z / Ohm;Z' / Ohm;Z'' / Ohm;\n"
    + rows("{f};{lag};{mod};{re};{neg};"),
}
SESSION = json.dumps({"Measurements": [{"DataSet": {"Values": []}}, palmsens_scan("Cell")]})

TABLES = {
    "frequency_hz,z_real_ohm,z_imag_ohm": rows("{f},{re},{im}"),
    "−Z″ (kΩ),Z′ (kΩ),f (kHz)": rows("{neg},{re},{khz}", 1e-3),
    "FREQ/HZ,RE(Z)/KOHM,'-IM(Z)/KOHM": rows("{f},{re},{neg}", 1e-3),
    "f [Hz],Zreal [mOhm],minus Zimag [mOhm]": rows("{f},{re},{neg}", 1e3),
    "f in Hz,Re in MΩ,Im in MΩ": rows("{f},{re},{im}", 1e-6),
    "f,Z' (k?),Z'' (k?)": rows("{f},{re},{im}", 1e-3),
    "f,Z' (kΩ),Z''": rows("{f},{re},{im}", 1e-3),
    "Frequency,Real,-Imaginary\nkHz,mΩ,mΩ": rows("{khz},{re},{neg}", 1e3),
    "Frequency (Hz) Z' (Ω) -Z'' (Ω)": rows("{f} {re} {neg}"),
    "# freq Zre Zim": rows("{f} {re} {im}"),
    "Hz,Real part of Z,Imaginary part of Z": rows("{f},{re},{im}"),
    "Frequency (Hz),Impedance' (Ω),Impedance'' (Ω)": rows("{f},{re},{im}"),
    "Frequenz,R,X": rows("{f},{re},{im}"),
    "ω (rad/s),Z',Z''": rows("{w},{re},{im}"),
    "log(freq/Hz),Z',Z''": rows("{log},{re},{im}"),
    "f,Cell A Z' (Ω),Cell A -Z'' (Ω)": rows("{f},{re},{neg}"),
    "f,Z' fit,Z'' fit,Z',Z''": rows("{f},1,1,{re},{im}"),
    "f,|Z|/Ohm,Phase(Z)/deg": rows("{f},{mod},{deg}"),
    "Frequency (Hz),|Z| (Ω),−Phase (°)": rows("{f},{mod},{lag}"),
    "f,Zmod,theta (rad)": rows("{f},{mod},{rad}"),
    "f,Magnitude,Phase": rows("{f},{mod},{deg}"),
    "f,Modulus,Phase angle": rows("{f},{mod},{rad}"),
    "": rows("{f},{re},{im}"),
    "In the order of Ivium": rows("{re},{im},{f}"),
    "Backwards,,\nSaved by,Kim,": rows("{im},{re},{f}"),
    "A title of five words": rows("{f} {re} {im}"),
    "f kHz Re Z -Im Z": rows("{khz} {re} {neg}"),
    "Numbered": rows("{n};{f};{re};{im};{mod};{deg}"),
}


def read(text, **options):
    return read_spectra(text.encode(), **options)


def assert_is_sample(*sweeps):
    assert sweeps
    for sweep in sweeps:
        np.testing.assert_allclose(sweep.frequency_hz, FREQUENCY_HZ, rtol=1e-12)
        np.testing.assert_allclose(sweep.impedance, IMPEDANCE, rtol=1e-12)


@pytest.mark.parametrize("maker", MAKERS)
@pytest.mark.parametrize(("mark", "encoding"), [(".", "utf-8"), (",", "utf-16"), (",", "cp1252")])
def test_every_maker_with_either_decimal_mark(maker, mark, encoding):
    text = re.sub(r"(?<=\d)\.(?=\d)", mark, MAKERS[maker])
    file = read_spectra(text.encode(encoding, errors="replace"))
    assert (file.format, len(file.sweeps), file.sign_assumed) == (maker.split(",")[0], 1, False)
    assert_is_sample(*file.sweeps)


def test_palmsens_sessions():
    assert_is_sample(*read_spectra((SESSION + "\ufeff").encode("utf-16")).sweeps)
    scans = {"measurements": [palmsens_scan("All") | {"EISDataList": list(map(palmsens_scan, "AB"))}]}
    assert [sweep.name for sweep in read(json.dumps(scans)).sweeps] == ["A", "B"]


@pytest.mark.parametrize("header", TABLES)
def test_names_units_and_signs(header):
    (sweep,) = read(f"{header}\n{TABLES[header]}").sweeps
    assert_is_sample(sweep)
    assert sweep.unit == "Ω"


@pytest.mark.parametrize(
    ("header", "unit"),
    [
        ("frequency_hz,z_real_ohm_m2,z_imag_ohm_m2", "Ω m²"),
        ("f,Z′ (Ω·cm²),Z″ (Ω·cm²)", "Ω cm²"),
        ("f,Re(Z)/Ohm.cm^2,Im(Z)/Ohm.cm^2", "Ω cm²"),
    ],
)
def test_units_per_area_are_kept(header, unit):
    (sweep,) = read(f"{header}\n{rows('{f},{re},{im}')}").sweeps
    assert_is_sample(sweep)
    assert sweep.unit == unit


def test_without_a_header_the_sign_is_an_assumption_with_a_switch():
    file = read(rows("{f},{re},{neg}"), flip_sign=True)
    assert_is_sample(*file.sweeps)
    assert file.sign_assumed
    assert "Z″ negative where capacitive" in file.notes[0]


def test_dropped_rows_are_counted_by_reason():
    file = read("f,Z',Z''\n0,1,0\n0,1,0\n" + rows("{f},{re},{im}") + "1,n/a,2\nnan,nan,nan\n0.5,0,0\n0.1,4")
    assert_is_sample(*file.sweeps)
    assert file.notes == (
        "Dropped 6 rows: 2 at zero frequency (direct current), 3 with a missing or unreadable number, "
        "1 with zero or overflowing impedance.",
    )


@pytest.mark.parametrize(
    "text",
    [
        "f,Z',Z''\n" + rows("{f},{re},{im}") * 2,
        ("f,Z',Z''\n" + rows("{f},{re},{im}")) * 2,
        "series,f,Z',Z''\n" + rows("a,{f},{re},{im}\nb,{f},{re},{im}"),
        "f,Z',Z'',,f,Z',Z''\n" + rows("{f},{re},{im},,{f},{re},{im}"),
        "f,Z' fresh,Z'' fresh,Z' aged,Z'' aged\n" + rows("{f},{re},{im},{re},{im}"),
        ivium_scan() * 2,
    ],
    ids=["stacked", "two headers", "interleaved", "side by side", "one frequency column", "Ivium set"],
)
def test_several_sweeps(text):
    first, second = read(text).sweeps
    assert_is_sample(first, second)


@pytest.mark.parametrize(
    ("exponents", "lengths"),
    [
        ([5, 4, 3, 2, 1, 1, 2, 3, 4, 5], [5, 5]),
        ([5, 4, 3, 2, 1, 2, 3, 4, 5], [5, 4]),
        ([5, 4, 5, 4, 3, 2, 1, 5], [2, 5, 1]),
        ([5, 4, 3, 3, 2, 1], [6]),
        ([5, 4, 3, 3.2, 2, 1], [6]),
        ([3, 1, 4, 0, 5, 2, 6, -1, 7], [9]),
    ],
    ids=["there and back", "turn not repeated", "aborted", "point repeated", "ranges overlap", "shuffled"],
)
def test_where_sweeps_begin(exponents, lengths):
    file = read("f,Z',Z''\n" + "".join(f"{10.0**exponent},1,-1\n" for exponent in exponents))
    assert list(map(len, file.sweeps)) == lengths


def test_other_tables_are_reported():
    file = read("t,E\n" + "1,2\n" * 4 + "f,Z',Z''\n" + rows("{f},{re},{im}"))
    assert file.notes == ("Left out 4 rows of other tables, whose headers name no spectrum.",)


def test_each_sheet_of_a_workbook_is_a_sweep():
    book = openpyxl.Workbook()
    for name in ("Fresh", "Aged"):
        sheet = book.create_sheet(name)
        for row in [("f", "Z'", "Z''"), *zip(FREQUENCY_HZ, IMPEDANCE.real, IMPEDANCE.imag, strict=True)]:
            sheet.append(row)
    book.save(file := io.BytesIO())
    sweeps = read_spectra(file.getvalue()).sweeps
    assert [sweep.name for sweep in sweeps] == ["Fresh", "Aged"]
    assert_is_sample(*sweeps)


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("BIO-LOGIC MODULAR FILE\x1a", "Export as Text"),
        ("\x01\x02\x03" * 50, "binary"),
        ("Ewe/V\t<I>/mA\n0.1\t2\n0.2\t3\n", "voltammogram"),
        ("".join(f"{t / 2},{t / 10},{t * t - 9}\n" for t in range(1, 30)), "without a header"),
        (rows("{f},0.01,0,{re},{im}"), "without a header"),
        ("Z',Z''\n1,2\n", "no frequency column"),
        ("f,Z'\n1,2\n", "neither Z′ and Z″"),
        ("f,Z' (V),Z'' (V)\n1,2,3\n", "is not one such as Ω"),
        ("f,Zre Ohm cm,Zim Ohm cm\n1,2,3\n", "is not one such as Ω"),
        ("f,Z' (Ohm cm),Z'' (Ohm cm),|Z|,Phase\n1,2,3,4,5\n", "is not one such as Ω"),
        ("f (rpm),Z',Z''\n1,2,3\n", "no frequency column|is not one such as Hz"),
        ("f,Z',Z''\n0,1,2\n", "1 at zero frequency"),
        ("f,Z',Z''\n" + "1000,1,2\n" * 3, "every row is at 1000 Hz"),
        ("f,Z',Z''\n1,5,2,5,3,5\n", "6 values but the header has 3 names"),
        ("F/MHZ,Z',Z''\n1,2,3\n", "milli or mega"),
        ("f,Z' (Ω),Z'' (Ω cm²)\n1,2,3\n", "different units"),
        (ivium_scan("CyclicVoltammetry"), "looks like a voltammogram"),
        (SESSION[:-40], "cut short"),
    ],
    ids=lambda value: value[:20].strip(),
)
def test_refusals_give_the_reason(text, reason):
    with pytest.raises(InputError, match=reason):
        read(text)


@pytest.mark.parametrize("text", [*MAKERS.values(), SESSION], ids=[*MAKERS, "PalmSens"])
@given(st.floats(0, 1))
def test_a_file_cut_anywhere_gives_its_first_points_or_a_message(text, fraction):
    try:
        (sweep,) = read(text[: int(fraction * len(text))]).sweeps
    except InputError as error:
        assert str(error).endswith(".")
    else:
        np.testing.assert_allclose(sweep.impedance[:-1], IMPEDANCE[: len(sweep) - 1])


def test_a_counter_that_wraps_round_within_a_sweep():
    file = read_spectra(SAMPLES / "counter_wraps.mpt")
    assert [sweep.impedance.real.astype(int).tolist() for sweep in file.sweeps] == [[1] * 7, [2] * 7, [3] * 7]
    assert "counter falls back" in file.notes[0]


def test_a_counter_that_wraps_round_between_sweeps_keeps_their_order():
    file = read("cycle,f,Z',Z''\n" + "".join(rows(f"{cycle},{{f}},{{re}},{{im}}") for cycle in "0101"))
    assert ([sweep.name for sweep in file.sweeps], file.notes) == (list("0101"), ())
    assert_is_sample(*file.sweeps)


def test_sweeps_measured_in_turns_stay_apart():
    first, second = (rows(f"{cycle},{{f}},{{re}},{{im}}").splitlines() for cycle in "12")
    one, two = read("\n".join(["cycle,f,Z',Z''", *first[:3], *second[:3], *first[3:], *second[3:]])).sweeps
    assert_is_sample(one, two)


@pytest.mark.parametrize("mark", ".,")
def test_si_suffixes(mark):
    file = read((SAMPLES / "si_suffixes.csv").read_text().replace(".", mark))
    (sweep,) = file.sweeps
    assert sweep.frequency_hz.tolist() == [1, 3, 10, 100, 1e3, 1e4]
    assert sweep.impedance[-1] == pytest.approx(0.1 * np.exp(-1j * np.radians(0.9)))
    assert not any("Dropped" in note for note in file.notes)


def test_palmsens_channels_with_several_scans():
    sweeps = read_spectra(SAMPLES / "subscans.pssession").sweeps
    assert [sweep.frequency_hz.tolist() for sweep in sweeps] == [[1000, 100, 10]] * 4
    assert [sweep.impedance[0] for sweep in sweeps] == [1 - 0.1j, 2 - 0.1j, 11 - 0.1j, 12 - 0.1j]


def test_palmsens_points_that_lack_a_part_are_counted():
    scan = palmsens_scan("Cell")
    del scan["DataSet"]["Values"][-1]["DataValues"][3:]
    assert read(json.dumps({"Measurements": [scan]})).notes[0].startswith("Dropped 2 rows")


def test_nova_with_colons():
    (sweep,) = read_spectra(SAMPLES / "nova_colon.txt").sweeps
    assert sweep.frequency_hz.tolist() == [10000, 1000, 100]
    assert sweep.impedance.tolist() == [1.2 - 0.1j, 1.5 - 1j, 1.9 - 9j]


@pytest.mark.parametrize(
    ("maker", "template", "written", "right"),
    [
        ("BioLogic", "0 to {}", 4, 4),
        ("ZPlot", "Points:  {}", 56, 5),
        ("ZPlot, Z60W", "\n{}\n", 5, 5),
        ("Autolab FRA", "8.0\n {}", 3, 5),
        ("Ivium", "\n{}  \n", 99, 5),
        ("Gamry", "ZCURVE\tTABLE\t{}", 5, 5),
    ],
)
def test_a_stated_count_is_checked(maker, template, written, right):
    def notes(count):
        text = (ivium_scan() if maker == "Ivium" else MAKERS[maker]).replace(
            "ZCURVE\tTABLE", "ZCURVE\tTABLE\t5"
        )
        file = read(text.replace(template.format(written), template.format(count)))
        return [note.partition(".")[0] for note in file.notes if "states" in note]

    assert notes(right) == []
    assert notes(right + 1) == ["The file states 6 points but holds 5"]


def test_rows_below_a_stray_line_are_counted():
    file = read("f,Z',Z''\n" + rows("{f},{re},{im}") + "range,was,changed\n0.1,7,-200\n")
    assert file.notes == ("Left out 1 row of other tables, whose headers name no spectrum.",)


def test_an_empty_column_is_named():
    with pytest.raises(InputError, match="Zimag' is empty"):
        read("f,Zreal,Zimag\n" + rows("{f},{re}"))


def test_damaged_files():
    tables = [f"{header}\n{text}" for header, text in TABLES.items()]
    samples = [path.read_bytes() for path in sorted(SAMPLES.iterdir())]
    fuzz(read_spectra, [*MAKERS.values(), SESSION, *samples, *tables[::3]], 400)


def test_real_files(test_data):
    for name, expected in json.loads((test_data / "spectra/expected.json").read_text()).items():
        if "refuse" in expected:
            with pytest.raises(InputError, match="no frequency"):
                read_spectra(test_data / "spectra" / name)
            continue
        sweeps = read_spectra(test_data / "spectra" / name).sweeps
        points = np.column_stack([sweeps[0].frequency_hz, sweeps[0].impedance.real, sweeps[0].impedance.imag])
        found = {"points": len(points), "first": list(points[0]), "last": list(points[-1])}
        assert found | {"spectra": len(sweeps)} == expected, name


@pytest.mark.parametrize("cell", ["", "n/a"])
def test_a_bias_column_without_numbers_is_ignored(cell):
    rows = "".join(f"{10**power},1,2,{cell}\n" for power in range(4))
    (sweep,) = read_spectra(f"f/Hz,Z'/Ohm,-Z''/Ohm,Ewe/V\n{rows}".encode()).sweeps
    assert (len(sweep), sweep.bias_v) == (4, None)
