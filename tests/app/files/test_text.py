import pytest

from slitpore.app.files.text import decode, plain, read_bytes
from slitpore.errors import InputError

HEADER = "f (Hz);Z' (kΩ);Phase (°)\n1;2;3\n"


@pytest.mark.parametrize(
    "encoding",
    ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp932", "gbk", "cp949", "big5",
     "cp1253", "mac-roman", "cp437"],
)  # fmt: skip
def test_units_survive_every_encoding(encoding):
    assert decode(HEADER.encode(encoding)) == HEADER


@pytest.mark.parametrize("encoding", ["cp1252", "mac-roman", "cp850"])
def test_angstroms_survive_western_code_pages(encoding):
    assert decode("Width (Å)\tVolume\n".encode(encoding)) == "Width (Å)\tVolume\n"


@pytest.mark.parametrize(
    ("encoding", "header"),
    [
        ("gbk", "时间(s),电压(V),电流(mA)"),
        ("cp932", "時間(s),電圧(V),電流(mA)"),
        ("big5", "時間(s),電壓(V),電流(mA)"),
        ("cp949", "시간(s),전압(V),전류(mA)"),
        ("cp1251", "Время (с),Напряжение (В),Ток (мА)"),
    ],
)
def test_names_tell_the_code_page(encoding, header):
    for text in (header, *header.split(",")):
        assert decode(text.encode(encoding)) == text


def test_a_stray_byte_does_not_spoil_utf8():
    assert decode(b"Zo\xeb\n" + HEADER.encode()).endswith(HEADER)


def test_line_ends_become_newlines():
    assert decode(b"a\r\nb\rc\r\r\nd\n") == "a\nb\nc\nd\n"


def test_look_alikes_get_one_spelling():
    assert plain("−Z″  （Ω cm²）") == plain('-Z" (Ω cm2)') == "-Z'' (Ω cm2)"


@pytest.mark.parametrize(
    ("data", "reason"),
    [
        (b"", "empty"),
        (b"\xef\xbb\xbf \n", "empty"),
        (b"%PDF-1.7", "PDF"),
        (b"\xd0\xcf\x11\xe0", "Excel workbook"),
    ],
)
def test_what_is_not_text_is_refused(data, reason):
    with pytest.raises(InputError, match=reason):
        decode(data)


def test_a_large_file_is_refused(tmp_path):
    with (tmp_path / "large").open("wb") as file:
        file.truncate(20_000_001)
    with pytest.raises(InputError, match="20 MB"):
        read_bytes(tmp_path / "large")
    with pytest.raises(InputError, match="20 MB"):
        decode(bytes(20_000_001))
