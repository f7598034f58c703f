import json

import pytest

from slitpore import InputError
from slitpore.app.files.liquid import read_liquid_fields


def saved(name, encoding):
    return json.dumps({"name": name}, ensure_ascii=False, indent=1).encode(encoding)


@pytest.mark.parametrize("name", ["Größe – 25 °C", "solução", "Sel à 1 µM"])
def test_western_names_are_read_in_their_code_page(name):
    assert read_liquid_fields(saved(name, "cp1252"))["name"] == name


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        ("Жидкость", "cp1251"),
        ("イオン液体の表", "cp932"),
        ("离子", "gbk"),
        ("salé", "mac-roman"),
        ("Lösung", "cp850"),
    ],
)
def test_another_code_page_is_named_as_the_cause(name, encoding):
    with pytest.raises(InputError, match=r"encoding.*line 2.*UTF-8"):
        read_liquid_fields(saved(name, encoding))
