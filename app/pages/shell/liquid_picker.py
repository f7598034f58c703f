"""The choice of a liquid, with its concentration, its conductivity and where its numbers come from."""

from typing import Any

from dash import html

from slitpore.electrolytes import LIBRARY, Electrolyte, known_about
from slitpore.liquid import Liquid
from slitpore.support import units

from ...figures.theme import quantity
from ...service.requests import ConductivityRequest, LiquidRequest
from . import controls, parts
from .answer import Answer
from .panel import Panel

LIQUID_GROUPS = {
    group: {name: entry.liquid.name for name, entry in LIBRARY.items() if entry.group == group}
    for group in dict.fromkeys(entry.group for entry in LIBRARY.values())
}


def _salt_mol_l(liquid: Liquid) -> float:
    """The concentration of formula units: that of the cations or of the anions, whichever is lower."""
    by_sign = [liquid.densities_nm3[sign * liquid.valences > 0].sum() for sign in (1, -1)]
    return float(min(by_sign)) / units.NM3_PER_MOL_L


def _sources(entry: Electrolyte) -> list[Any]:
    if entry.sources is None:
        return [html.P("Your own numbers.")]
    rows = [html.P([html.B(f"{name.capitalize()}. "), source]) for name, source in entry.sources.items()]
    if entry.laws:
        laws = "Density and conductivity follow their fitted laws. Sizes and permittivity stay fixed."
        rows.append(html.P([html.B("Temperature. "), laws]))
    if law := entry.conductivity_law:
        low_k, high_k = entry.known_range_k
        laws = f"The conductivity alone follows a law, from {low_k:.0f} to {high_k:.0f} K. {law.source}"
        rows.append(html.P([html.B("Temperature. "), laws]))
    return rows


def _facts(request: LiquidRequest) -> Answer:
    liquid, notes = request.liquid, request.temperature_notes()
    conductivity = (
        "κ unknown" if notes else f"{quantity(units.MS_CM_PER_S_M * liquid.conductivity_s_m)} mS/cm"
    )
    summary = parts.element(
        html.Summary,
        f"{quantity(_salt_mol_l(liquid))} mol/L · {conductivity} · {liquid.temperature_k:.0f} K",
        data_help="The bulk's concentration, conductivity and temperature. Click for their sources.",
    )
    facts = html.Details([summary, *_sources(known_about(request.chosen_liquid))], className="facts")
    return Answer(content={"liquid-facts": facts}, notes=notes)


liquid_facts = Panel("liquid-facts", LiquidRequest, _facts, slow=False)
measured_liquid_facts = Panel[ConductivityRequest](
    "measured-liquid-facts", ConductivityRequest, _facts, slow=False
)
"""For the screens that take a measured conductivity."""


def conductivity_field() -> html.Div:
    explain = (
        "The liquid's conductivity as you measured it, at this temperature. It replaces the listed one, "
        "until the liquid or the temperature changes."
    )
    return controls.field("conductivity", "Measured conductivity", "mS/cm", explain, "as listed")


def liquid_controls() -> html.Div:
    menu = controls.grouped_select("liquid", "Liquid", "The electrolyte outside the pores.", LIQUID_GROUPS)
    edit = controls.button(
        "Edit", "Make, open or save a liquid of your own.", id="edit-liquid", data_action="edit-liquid"
    )
    picker = [html.Div([menu, edit], className="with-button"), parts.slot("liquid-facts")]
    return html.Div(picker, className="liquid-picker")
