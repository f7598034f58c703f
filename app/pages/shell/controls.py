"""Controls, each bound to one key of the view. The browser's half is assets/scripts/controls.js.

A control has no value of its own: it shows the view's, or else the default of the request field with that
alias. Each takes `explain`, one sentence that shows on hover and on focus.
"""

import json
import math
from collections.abc import Mapping, Sequence
from typing import Any

import dash_mantine_components as dmc
from dash import dcc, html

from .parts import element

BINDINGS: dict[str, dict[str, Any]] = {}
"""By component id: the key of the view, the property that shows it, and how to convert between them."""

LABELS: dict[str, dict[str, Any]] = {}
"""By key: its control's label, its unit and the names of its choices, for saying that it has changed."""


def _name(key: str, label: str, unit: str = "", names: Mapping[str, str] | None = None) -> None:
    if key.startswith("neg_"):
        label = f"Negative electrode's {label[0].lower()}{label[1:]}"
    LABELS[key] = {"label": label, "unit": unit, "names": names or {}}


def _bind(component_id: str, key: str, kind: str, prop: str = "value", **details: Any) -> str:
    BINDINGS[component_id] = {"key": key, "kind": kind, "prop": prop, **details}
    return component_id


def _control(key: str, explain: str, *children: Any, kind: str = "") -> html.Div:
    return element(html.Div, list(children), className=f"control {kind}", data_key=key, data_help=explain)


def _options(choices: Mapping[str, str]) -> list[dict[str, str]]:
    return [{"value": value, "label": label} for value, label in choices.items()]


def _heading(key: str, label: str) -> html.Span:
    return html.Span(label, id=f"{key}-label", className="control-label")


def _text(key: str, unit: str, when_empty: str = "", **props: Any) -> dmc.TextInput:
    _name(key, props["label"], unit, {"": when_empty or props["placeholder"] or "not set"})
    return dmc.TextInput(
        id=_bind(f"{key}-input", key, "text"),
        rightSection=html.Span(unit, className="unit") if unit else None,
        rightSectionWidth=14 + 7 * len(unit),
        rightSectionPointerEvents="none",
        debounce=True,
        spellCheck=False,
        size="xs",
        **props,
    )


def field(
    key: str, label: str, unit: str, explain: str, placeholder: str = "", when_empty: str = ""
) -> html.Div:
    """A typed number or list. It stays text, so that the server can name what is wrong with it.

    `when_empty` says what an empty field means, if the placeholder does not.
    """
    return _control(key, explain, _text(key, unit, when_empty, label=label, placeholder=placeholder))


def slider(
    key: str,
    label: str,
    unit: str,
    explain: str,
    marks: Sequence[float],
    step: float,
    log: bool = False,
    placeholder: str = "",
) -> html.Div:
    """A slider from the first mark to the last, with a field beside it. With `log`, `step` is in decades."""
    places = [math.log10(mark) if log else mark for mark in marks]
    track = dmc.Slider(
        id=_bind(key, key, "slider", low=places[0], high=places[-1], step=step, log=log),
        min=places[0],
        max=places[-1],
        step=step,
        marks=[
            {"value": at, "label": f"{mark:g}".replace("-", "−")}
            for at, mark in zip(places, marks, strict=True)
        ],
        updatemode="mouseup",  # assets/scripts/drag.js follows it until then
        label=None,
        thumbLabel=label,
        size="sm",
        thumbSize=16,
    )
    return _control(
        key, explain, _text(key, unit, label=label, placeholder=placeholder), track, kind="slider"
    )


def grouped_options(groups: Mapping[str, Mapping[str, str]]) -> list[dict[str, Any]]:
    return [{"group": title, "items": _options(choices)} for title, choices in groups.items()]


def _menu(key: str, label: str, explain: str, values: Sequence[str], options: Sequence[Any]) -> html.Div:
    menu = dmc.Select(
        id=_bind(f"{key}-input", key, "choice", choices=values),
        label=label,
        data=options,
        allowDeselect=False,
        maxDropdownHeight=520,
        size="xs",
    )
    return _control(key, explain, menu)


def select(key: str, label: str, explain: str, choices: Mapping[str, str]) -> html.Div:
    _name(key, label, names=choices)
    return _menu(key, label, explain, list(choices), _options(choices))


def listed(key: str, label: str, explain: str) -> html.Div:
    """A menu whose choices come with an answer: put `listing(…)` in its view. The key starts with _."""
    heading = html.Span(label, className="control-label")
    attributes = {"data_key": key, "data_help": explain, "data_label": label, "data_listed": ""}
    return element(html.Div, heading, className="control listed", **attributes)


def listing(key: str, chosen: str, choices: Mapping[str, str]) -> dict[str, str]:
    return {f"{key}_menu": json.dumps([chosen, list(choices.items())])}


def grouped_select(key: str, label: str, explain: str, groups: Mapping[str, Mapping[str, str]]) -> html.Div:
    names = {value: name for choices in groups.values() for value, name in choices.items()}
    _name(key, label, names=names)
    return _menu(key, label, explain, list(names), grouped_options(groups))


def _segments(key: str, choices: Mapping[str, str], kind: str, **details: Any) -> Any:
    return element(
        dmc.SegmentedControl,
        id=_bind(f"{key}-input", key, kind, choices=list(choices), **details),
        data=_options(choices),
        size="xs",
        fullWidth=True,
        transitionDuration=0,
        aria_labelledby=f"{key}-label",
    )


def choice(key: str, label: str, explain: str, choices: Mapping[str, str]) -> html.Div:
    """Two to four short choices, all in sight. In a card's header the label is for screen readers alone."""
    _name(key, label, names=choices)
    return _control(key, explain, _heading(key, label), _segments(key, choices, "choice"))


def named_choice(
    key: str, label: str, explain: str, choices: Mapping[str, str], in_words: Mapping[str, str]
) -> html.Div:
    """A choice among abbreviations, with the chosen one in words beside the label."""
    _name(key, label, names=choices)
    words = [shown_when(key, [value], html.Span(text, className="aside")) for value, text in in_words.items()]
    heading = html.Div([_heading(key, label), *words], className="in-words")
    return _control(key, explain, heading, _segments(key, choices, "choice"))


def name_or_numbers(
    key: str,
    label: str,
    explain: str,
    choices: Mapping[str, str],
    fields: Mapping[str, str],
    first_numbers: Sequence[float],
) -> html.Div:
    """A choice with a last option, Own, which opens fields for a list of numbers.

    `fields` gives the label and the explanation of each.
    """
    with_own = {**choices, "own": "Own"}
    _name(key, label, names=with_own)
    start = ",".join(f"{number:g}" for number in first_numbers)
    buttons = _segments(key, with_own, "nameOrOwn", start=start)
    boxes = [
        element(
            html.Div,
            dmc.TextInput(
                id=_bind(f"{key}-{index}-input", key, "listItem", index=index, count=len(fields)),
                label=name,
                debounce=True,
                size="xs",
            ),
            data_help=meaning,
        )
        for index, (name, meaning) in enumerate(fields.items())
    ]
    return _control(key, explain, _heading(key, label), buttons, html.Div(boxes, className="row own-numbers"))


def several(key: str, label: str, explain: str, choices: Mapping[str, str]) -> html.Div:
    """Any of the choices. The view holds them with commas between."""
    boxes = [dmc.Checkbox(value=value, label=name, size="xs") for value, name in choices.items()]
    group = dmc.CheckboxGroup(
        html.Div(boxes, className="boxes"), id=_bind(f"{key}-input", key, "several"), label=label, size="xs"
    )
    return _control(key, explain, group)


def switch(key: str, label: str, explain: str) -> html.Div:
    _name(key, label, names={"0": "off", "1": "on"})
    toggle = dmc.Switch(id=_bind(f"{key}-input", key, "switch", "checked"), label=label, size="xs")
    return _control(key, explain, toggle)


def in_proportion(key: str, label: str, explain: str, leader: str, followers: Sequence[str]) -> html.Div:
    """A switch. While it is on, a change to the leader's control scales the keys that follow it."""
    control = switch(key, label, explain)
    BINDINGS[f"{key}-input"] |= {"leader": leader, "followers": followers}
    return control


def upload(
    key: str,
    label: str,
    explain: str,
    multiple: bool = False,
    kind: str = "drop",
    sets: Mapping[str, str] | None = None,
) -> html.Div:
    """Files by click or by drop. The key, which starts with _, then holds a list of `Upload`s.

    A file also gives the view the values of `sets`.
    """
    target = dcc.Upload(
        html.Button(label, type="button"),
        id=_bind(f"{key}-input", key, "upload", "contents", sets=sets or {}),
        multiple=multiple,
    )
    return _control(key, explain, target, kind=kind)


def button(
    label: str, explain: str, sets: Mapping[str, str | None] | None = None, **attributes: Any
) -> html.Button:
    """A button that sets values in the view, or with `data_action` runs one of `slitpore.actions`."""
    if sets is not None:
        attributes["data_set"] = json.dumps(sets)
    return element(
        html.Button, label, **{"type": "button", "className": "button", "data_help": explain} | attributes
    )


def row(*controls: Any) -> html.Div:
    return html.Div(controls, className="row")


def group(title: str, *controls: Any) -> html.Fieldset:
    return html.Fieldset([html.Legend(title), *controls], className="group")


def folded(title: str, *controls: Any) -> html.Details:
    """Controls that are seldom needed. They unfold on a click, or when one of them is at fault."""
    return html.Details([html.Summary(title), *controls], className="folded")


def shown_when(key: str, values: Sequence[str], *children: Any) -> html.Div:
    """Children that show only while a key of the view has one of these values. A switch is "1" or "0"."""
    return element(
        html.Div, list(children), className="shown-when", data_when=key, data_values=",".join(values)
    )
