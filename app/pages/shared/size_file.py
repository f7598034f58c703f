"""Opening a pore-size distribution: how it was read, and the questions that its header leaves open.

The file and the choices stay in the browser, under private keys. What they yield goes into the link.
"""

import hashlib
from contextlib import suppress
from typing import Any

from dash import html
from pydantic import Field, create_model

from slitpore.errors import InputError
from slitpore.support import limits

from ...files.pore_sizes import (
    CHOICES,
    NamedTable,
    Reading,
    ShareTable,
    SizeFile,
    read_size_file,
    table_to_link,
)
from ...service.pore_sizes import SizesRequest, named_table
from ...service.requests import Request, Upload
from ..shell import Answer, Source, controls, panel, parts

_UNDECIDED = "open"
"""A menu's value until the header or the user decides it."""
_QUESTIONS = {
    "size": (
        "Sizes are",
        "Whether the file gives the whole width of a slit, or half of it, as a radius does.",
    ),
    "width_unit": ("Size unit", "The unit of the sizes in the file."),
    "form": ("Volumes are", "Per row, added up, or per unit of width w, of half-width r or of log(width)."),
    "volume_unit": ("Volume unit", "The unit of the volumes in the file, before any division by width."),
}


class _ShownRequest(Request):
    pores: str = SizesRequest.defaults()["pores"]
    pore_table: str = ""


class _ReadRequest(Request):
    pores: str = SizesRequest.defaults()["pores"]
    files: tuple[Upload]
    choices_for: str = ""
    """The digest of the file and the column that the choices were made for."""
    column: str = ""
    size: str = _UNDECIDED
    width_unit: str = _UNDECIDED
    form: str = _UNDECIDED
    volume_unit: str = _UNDECIDED


def _key(prefix: str, name: str) -> str:
    return prefix + name if name.startswith("pore") else f"_{prefix}pores_{name}"


def _keyed(request: type[Request], prefix: str) -> type[Any]:
    """The request, with its fields under one electrode's keys."""
    fields: dict[str, Any] = {
        name: (
            field.annotation,
            Field("same" if prefix and name == "pores" else field.default, alias=_key(prefix, name)),
        )
        for name, field in request.model_fields.items()
    }
    return create_model(request.__name__, __base__=request, **fields)


def file_upload(prefix: str) -> html.Div:
    return controls.upload(
        _key(prefix, "files"),
        "Open or drop a distribution",
        "Your own pore sizes: a text file or workbook from gas adsorption, Zeo++ or PoreBlazer, with a width "
        "and a volume in each row.",
        sets={_key(prefix, "pores"): "file"},
    )


def file_controls(prefix: str) -> list[Any]:
    menus = [
        controls.select(_key(prefix, part), label, explain, {_UNDECIDED: "Choose…", **CHOICES[part]})
        for part, (label, explain) in _QUESTIONS.items()
    ]
    return [
        controls.shown_when(
            _key(prefix, "asking"),
            ["1"],
            parts.slot(f"{prefix}pores-columns"),
            controls.row(*menus[:2]),
            controls.row(*menus[2:]),
        ),
        parts.slot(f"{prefix}pores-read"),
    ]


def _column_buttons(prefix: str, file: SizeFile, chosen: int | None) -> list[html.Button]:
    return [
        controls.button(
            label.partition(": ")[2],
            "Read these two columns of the file.",
            {_key(prefix, "column"): str(index)},
            aria_pressed=str(index == chosen).lower(),
            className="button column",
        )
        for index, label in enumerate(file.labels)
    ]


def _read(prefix: str, request: _ReadRequest) -> Answer:
    upload = request.files[0]
    try:
        file = upload.read(read_size_file)
    except InputError as error:
        return Answer(problems={"": str(error)}, view={_key(prefix, "asking"): None})
    digest = hashlib.sha256(upload.content.encode()).hexdigest()[:12]
    index = file.obvious
    if request.choices_for.startswith(digest) and request.column in map(str, range(len(file.columns))):
        index = int(request.column)
    choices_for = f"{digest}-{index}"
    content = {
        f"{prefix}pores-columns": _column_buttons(prefix, file, index) if len(file.columns) > 1 else []
    }
    private = {"asking": "1", "choices_for": choices_for, "column": "" if index is None else str(index)}
    view: dict[str, str | None] = {_key(prefix, name): value for name, value in private.items()}
    view |= {_key(prefix, part): _UNDECIDED for part in Reading._fields}
    name = limits.quoted(upload.name)
    if index is None:
        problem = f"{name} holds more than one distribution: choose one in the sidebar."
        return Answer(content=content, view=view, problems={"": problem})

    columns = file.columns[index]
    chosen = [
        getattr(request, part) if request.choices_for == choices_for else _UNDECIDED
        for part in Reading._fields
    ]
    given = Reading._make(None if value == _UNDECIDED else value for value in chosen)
    # The menu also shows a unit that was only assumed, which must not count as the user's choice.
    if given.volume_unit == columns.reading(given._replace(volume_unit=None)).volume_unit:
        given = given._replace(volume_unit=None)
    reading = columns.reading(given)._asdict()
    view |= {_key(prefix, part): value or _UNDECIDED for part, value in reading.items()}
    try:
        table, notes = columns.read(given)
    except InputError as error:
        message = f"{name}: {error} Choose how to read it in the sidebar."
        keys = ["", *(_key(prefix, part) for part, value in reading.items() if value is None)]
        return Answer(content=content, view=view, problems=dict.fromkeys(keys, message))
    view[f"{prefix}pore_table"] = table_to_link(NamedTable(upload.name, table, tuple(notes)))
    return Answer(content=content, view=view)


def _summary(request: _ShownRequest) -> list[html.P]:
    with suppress(InputError):  # whatever needs the distribution says what is wrong
        name, table, notes = named_table(request.pore_table)
        widths_nm, volume = table.widths_nm, float(table.volume_below_cm3_g(float("inf")))
        total = "in shares" if isinstance(table, ShareTable) else f"{volume:.3g} cm³/g"
        extent = f": {len(widths_nm)} rows, {widths_nm[0]:.3g} to {widths_nm[-1]:.3g} nm, {total}. "
        return [html.P(["In use: ", html.B(name), extent, " ".join(notes)], className="aside file-summary")]
    return []


def file_panels(prefix: str) -> tuple[Source, Source]:
    @panel(f"{prefix}pores-file", _keyed(_ReadRequest, prefix))
    def read(request: _ReadRequest) -> Answer:
        return _read(prefix, request) if request.pores.strip().lower() == "file" else Answer()

    @panel(f"{prefix}pores-shown", _keyed(_ShownRequest, prefix))
    def shown(request: _ShownRequest) -> Answer:
        return Answer(content={f"{prefix}pores-read": _summary(request)})

    return read, shown
