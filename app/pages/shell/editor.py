"""The editor for one's own liquid."""

import re
import time
from contextlib import suppress
from typing import Any

import dash_mantine_components as dmc
from dash import ALL, Dash, Input, Output, State, ctx, dcc, html, no_update
from dash.exceptions import PreventUpdate

from slitpore.electrolytes import known_about
from slitpore.errors import InputError
from slitpore.liquid import EMIM_BF4, Liquid, PackingError
from slitpore.support import limits

from ...files.liquid import liquid_from_link, liquid_to_link, write_liquid
from ...service.requests import Upload
from .controls import button, row
from .index import script_url
from .liquid_form import Form, converted, fitted, form_of, liquid_of, read_form, summary
from .panel import in_browser
from .parts import element

_LIQUID_FIELDS = {
    "name": ("Name", "What the liquid is called in menus and legends."),
    "permittivity": ("Relative permittivity", "Of the uniform background between the ions, from 2 to 200."),
    "temperature_k": ("Temperature (K)", "From 200 to 600 K."),
    "conductivity_ms_cm": (
        "Conductivity (mS/cm)",
        "If it is measured, the diffusivities are scaled to give it, and may then all be left empty.",
    ),
}
_ION_FIELDS = {
    "name": ("Species", "What the species is called in legends."),
    "valence": ("Valence", "Its charge in units of e, from −3 to 3; 0 makes it a solvent."),
    "diameter_nm": ("Diameter (nm)", "Of the hard sphere that stands for it, from 0.1 to 2 nm."),
    "diffusivity_m2_s": (
        "Diffusivity (m²/s)",
        "Its self-diffusion coefficient, such as 5e-11. A measured conductivity can take its place.",
    ),
    "amount": ("Concentration", "In the bulk, in the unit chosen below; the charges must cancel."),
}
_UNITS = {"density_nm3": "nm⁻³", "concentration_mol_l": "mol/L"}
_NEW_ION = {"name": "Solvent", "valence": 0, "diameter_nm": 0.3, "diffusivity_m2_s": 1e-9, "amount": 1}


def _inputs(values: Form, fields: dict[str, tuple[str, str]], owner: str) -> list[Any]:
    return [
        element(
            html.Div,
            dmc.TextInput(
                id={"editor": owner, "field": key},
                value=values[key] if isinstance(values[key], str) else f"{values[key]:.10g}",
                label=label,
                placeholder="if measured" if key == "conductivity_ms_cm" else None,
                size="xs",
            ),
            data_help=explain,
        )
        for key, (label, explain) in fields.items()
    ]


def _body(form: Form) -> list[Any]:
    rows = [row(*_inputs(form, _LIQUID_FIELDS, "liquid"))]
    for index, ion in enumerate(form["ions"]):
        last_two = len(form["ions"]) <= limits.SPECIES.low
        remove = button("Remove", "Take this species out.", id={"editor-remove": index}, disabled=last_two)
        rows.append(html.Div([*_inputs(ion, _ION_FIELDS, str(index)), remove], className="ion"))
    return rows


def _typed_form(states: list[dict[str, Any]]) -> Form:
    owners: dict[str, Form] = {}
    for state in states:
        owners.setdefault(state["id"]["editor"], {})[state["id"]["field"]] = str(state.get("value") or "")
    return owners.pop("liquid", {}) | {"ions": list(owners.values())}


def _origin(liquid: Liquid) -> str:
    entry = known_about(liquid)
    if entry.sources is None:
        return ""
    if not (entry.laws or entry.conductivity_law):
        return (
            f"These diffusivities are those at {liquid.temperature_k:g} K. With another temperature, give "
            "the conductivity that was measured there."
        )
    return (
        "Once edited, this liquid no longer follows the library's temperature laws: its concentrations "
        "and diffusivities stay as they are here, at any temperature."
    )


def _offer(error: PackingError) -> dict[str, Any]:
    """The outputs that say why the spheres do not fit, and what would."""
    packing, factor = error.packing_fraction, error.diameter_factor
    why: list[Any] = [
        html.Strong(f"These spheres pack to {packing:.3g}, and the limit is {limits.MAX_PACKING_FRACTION}. "),
        "Real ions are not spheres, and nest; whole spheres of the literature's sizes would freeze. "
        "The library scales its ionic liquids' diameters by 0.91. ",
    ]
    if factor is None:
        why.append(f"Here that would take one below {limits.DIAMETER_NM.low} nm: check the concentrations.")
        return {"why": why, "fits": False}
    why.append(f"Yours, scaled by {factor:g}, pack to {packing * factor**3:.2f}.")
    return {"why": why, "fits": False, "label": f"Scale diameters by {factor:g}", "no_factor": False}


def _describe(form: Form, unit: str) -> dict[str, Any]:
    """The outputs that follow the typing. What is half typed is no error yet."""
    cleared = {"summary": "", "why": "", "fits": True, "label": no_update, "no_factor": True}
    try:
        return cleared | {"summary": summary(form, limits.one_of("Unit", unit, _UNITS))}
    except PackingError as error:
        return cleared | _offer(error)
    except InputError:
        return cleared


def _respond(
    trigger: Any, form: Form, unit: str, link: object, upload: object, file_name: object
) -> dict[str, Any]:
    """The outputs that a click in the editor changes."""
    if trigger in ("editor-use", "editor-save"):
        liquid = liquid_of(form, unit)
        if trigger == "editor-use":
            return {"opened": False, "chosen": {"liquid": liquid_to_link(liquid), "at": time.time()}}
        stem = re.sub(r"[^\w+-]+", "-", liquid.name).strip("-") or "liquid"
        return {"download": {"content": write_liquid(liquid), "filename": f"{stem}.json"}}
    if trigger == "editor-start":
        liquid = EMIM_BF4
        with suppress(InputError):  # the page already says what is wrong with the link
            liquid = liquid_from_link(link)
        return {"opened": True, "body": _body(form_of(liquid, unit)), "origin": _origin(liquid)}
    if trigger == "editor-open":
        form = Upload(name=str(file_name), content=str(upload)).read(lambda data: read_form(data, unit))
        origin = ""
        with suppress(PackingError):
            origin = _origin(liquid_of(form, unit))
        return {"body": _body(form), "origin": origin}
    if trigger == "editor-scale":
        form = fitted(form, unit)
    elif trigger == "editor-add":
        limits.SPECIES.check(len(form["ions"]) + 1)
        form["ions"].append(_NEW_ION)
    elif trigger == "editor-unit":
        form["ions"] = [ion | {"amount": converted(ion["amount"], unit)} for ion in form["ions"]]
    else:
        del form["ions"][trigger["editor-remove"]]
    return {"opened": True, "body": _body(form)}


def install_editor(app: Dash) -> list[Any]:
    outputs = {
        "opened": Output("editor", "opened"),
        "body": Output("editor-body", "children"),
        "message": Output("editor-message", "children"),
        "origin": Output("editor-origin", "children"),
        "chosen": Output("editor-chosen", "data"),
        "download": Output("editor-download", "data"),
        "upload": Output("editor-open", "contents"),
    }

    @app.callback(
        output=outputs,
        inputs={
            "start": Input("editor-start", "data"),
            "unit": Input("editor-unit", "value"),
            "upload": Input("editor-open", "contents"),
            "_clicks": [Input(f"editor-{name}", "n_clicks") for name in ("add", "scale", "save", "use")],
            "_removals": Input({"editor-remove": ALL}, "n_clicks"),
            "_fields": State({"editor": ALL, "field": ALL}, "value"),
            "file_name": State("editor-open", "filename"),
        },
        prevent_initial_call=True,
    )
    def edit(start: Any, unit: str, upload: Any, file_name: Any, **_: Any) -> dict[str, Any]:
        if not ctx.triggered or not ctx.triggered[0]["value"]:  # a new row's button, not a click
            raise PreventUpdate
        try:
            form, unit = _typed_form(ctx.states_list[0]), limits.one_of("Unit", unit, _UNITS)
            changes = _respond(ctx.triggered_id, form, unit, (start or {}).get("liquid"), upload, file_name)
        except PackingError:  # `_offer` already shows the numbers
            changes = {"message": "The spheres do not fit yet: lower the diameters or the concentrations."}
        except InputError as error:
            changes = {"message": str(error)}
        # Forgetting the upload lets the same file be opened again.
        return dict.fromkeys(outputs, no_update) | {"message": "", "upload": None} | changes

    @app.callback(
        output={
            "summary": Output("editor-summary", "children"),
            "why": Output("editor-why", "children"),
            "fits": Output("editor-offer", "hidden"),
            "label": Output("editor-scale", "children"),
            "no_factor": Output("editor-scale", "hidden"),
        },
        inputs={
            "_fields": Input({"editor": ALL, "field": ALL}, "value"),
            "unit": State("editor-unit", "value"),
        },
        prevent_initial_call=True,
    )
    def describe(unit: str, **_: Any) -> dict[str, Any]:
        return _describe(_typed_form(ctx.inputs_list[0]), unit)

    script = script_url(app.config.requests_pathname_prefix, "liquids.js")
    choose = f"chosen => import('{script}').then(liquids => liquids.chooseLiquid(chosen.liquid))"
    in_browser(app, choose, Input("editor-chosen", "data"))
    unit = element(
        dmc.SegmentedControl,
        id="editor-unit",
        data=[{"value": value, "label": label} for value, label in _UNITS.items()],
        value="density_nm3",
        size="xs",
        aria_label="Unit of concentration",
    )
    tools = [
        button("Add a species", "A liquid has two to six species.", id="editor-add"),
        element(html.Div, unit, data_help="The unit of the concentrations; changing it converts them."),
        html.Span(className="spring"),
        dcc.Upload(button("Open file", "Open a liquid that was saved as JSON."), id="editor-open"),
        button("Save file", "Save this liquid as JSON, which --liquid reads too.", id="editor-save"),
        button(
            "Use this liquid", "Show this liquid on every page.", id="editor-use", className="button primary"
        ),
    ]
    scale = button(
        "Scale diameters", "Multiply all diameters by one factor, so that they fit.", id="editor-scale"
    )
    content = [
        html.Div(id="editor-body"),
        html.P(id="editor-origin"),
        html.P(id="editor-summary"),
        html.Div([html.P(id="editor-why", role="status"), scale], id="editor-offer", hidden=True),
        html.P(id="editor-message", role="alert"),
        html.Div(tools, className="tools"),
    ]
    modal = dmc.Modal(
        content, id="editor", title="Your own liquid", size=760, closeButtonProps={"aria-label": "Close"}
    )
    return [modal, dcc.Store("editor-start"), dcc.Store("editor-chosen"), dcc.Download(id="editor-download")]
