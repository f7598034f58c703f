import base64
import json
import os
from pathlib import Path

import numpy as np
import pytest

from slitpore.app.pages.measure import folder, panels
from slitpore.app.service.measured import EXAMPLE

TABLE = "f,Z',Z''\n" + "".join(f"{10.0**n},{7.125},{-(10.0**-n)}\n" for n in range(4, -4, -1))
BARE = {"contact_arc": "0", "fit_spread": "0"}


def drop(view, **files):
    """The view once the page has opened these files."""
    uploads = [
        {"name": name, "content": "data:text/csv;base64," + base64.b64encode(text.encode()).decode()}
        for name, text in files.items()
    ]
    changes = folder.opening.respond(view | {"_spectrum_files": uploads}).view
    return json.loads(
        json.dumps({key: value for key, value in (view | changes).items() if value is not None})
    )


def names(view):
    return [file["name"] for file in view["_spectra"]]


def document(view):
    return json.loads(panels.fitting.respond(view).files["fit-json"][1])


def test_the_example_is_labelled_and_gives_back_its_parameters():
    fit = document({})
    assert fit["setup"]["file"] == "Synthetic example"
    for name, true in EXAMPLE.items():
        assert abs(fit["parameters"][name]["value"] - true) < 3 * fit["parameters"][name]["standard_error"]


def test_new_files_come_first_and_a_refusal_loses_nothing():
    view = drop(drop({}, a=TABLE, b=TABLE), c=TABLE, bad="words", a=TABLE)
    assert names(view) == ["c", "a", "b"]
    assert "'bad': The file has no rows" in folder.opening.respond(view).problems["_spectrum_files"]


def test_the_number_of_sweeps_is_limited():
    assert "limit of 500 sweeps" in drop({}, long=TABLE * 501)["_refused"]


def test_nothing_of_a_file_reaches_the_cache():
    def stored():
        folder = Path(os.environ["SLITPORE_CACHE_DIR"])
        return b"".join(path.read_bytes() for path in folder.rglob("*") if path.is_file())

    view = drop(BARE, confidential=TABLE)
    panels.checking.respond(view)
    assert document(view)["points"]["z_real_ohm"][0] == 7.125
    assert stored()
    assert b"confidential" not in stored()
    assert np.float64(7.125).tobytes() not in stored()


def test_spectra_in_other_units_are_not_overlaid():
    answer = panels.fitting.respond(drop(BARE, plain=TABLE, areal=TABLE.replace("Z',", "Z' (Ω cm²),")))
    assert "Only the spectra in Ω are overlaid." in answer.notes
    assert "areal" not in json.dumps(answer.figures)


def test_a_spectrum_too_short_to_fit_is_still_drawn():
    answer = panels.fitting.respond(drop({}, short=TABLE[: TABLE.index("\n1.0,")]))
    assert len(answer.figures["nyquist"]["data"][0]["x"]) == 4
    assert "A fit takes from 6" in answer.notes[0]


def test_a_distribution_can_be_fitted_and_is_recorded():
    sizes = {"fit_model": "distribution", "pores": "width", "pore_width": "1", "width": "3"}
    one, many = document(BARE), document(BARE | sizes)
    assert many["parameters"]["area_m2"]["value"] == pytest.approx(one["parameters"]["area_m2"]["value"])
    assert (many["setup"]["pore_width"], "width" in many["setup"]) == ("1", False)


@pytest.mark.parametrize(
    ("view", "key"),
    [
        ({"fix_contact_exponent": "7"}, "fix_contact_exponent"),
        ({"fit_max": "x"}, "fit_max"),
        ({"_spectra": 3}, "_spectra"),
    ],
)
def test_a_bad_field_is_named(view, key):
    assert list(panels.fitting.respond(view).problems) == [key]
