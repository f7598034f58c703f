"""The frame around every page, and all that the browser needs to know to run the pages."""

from collections.abc import Iterable, Sequence
from typing import Any

import dash_mantine_components as dmc
from dash import Dash, Input, State, dcc, html
from pydantic import Field

from slitpore.support import limits

from ...figures import theme
from ...files import links, setup
from ...files.export import VERSION
from ...files.liquid import LINK_PREFIX
from ...service.requests import Request, Upload, as_text
from . import controls, guidance, parts, qr_code
from .answer import Answer
from .debug import DEBUG_KEY, ids_in
from .editor import install_editor
from .index import index_html, script_url
from .liquid_picker import LIQUID_GROUPS, liquid_facts, measured_liquid_facts
from .panel import Source, in_browser, panel
from .screen import Page, Screen
from .sidebar import shared_controls

_MANTINE = {
    "primaryColor": "cyan",
    "primaryShade": {"light": 9, "dark": 9},
    "fontFamily": theme.FONT,
    "defaultRadius": "sm",
    "cursorType": "pointer",
    "respectReducedMotion": True,
}


class _SetupRequest(Request):
    files: tuple[Upload] = Field(alias="_setup")


@panel("setup", _SetupRequest)
def _open_setup(request: _SetupRequest) -> Answer:
    return Answer(address=request.files[0].read(setup.read_setup))


def _defaults(sources: Iterable[Source]) -> dict[str, str]:
    """A key has one default in all requests. Only a page's own `defaults` can override it."""
    defaults = {"present": "0", "_figure_columns": "two", "_figure_footer": "0"}
    for source in sources:
        for key, value in source.request.defaults().items():
            if value is not None and defaults.setdefault(key, as_text(value)) != as_text(value):
                raise TypeError(
                    f"{source.name} gives {key} the default {value}, but it is {defaults[key]} elsewhere."
                )
    return defaults


def _describe(source: Source) -> dict[str, Any]:
    fields = {field.alias or name: field for name, field in source.request.model_fields.items()}
    required = [key for key, field in fields.items() if field.is_required()]
    return {"name": source.name, "keys": list(fields), "required": required, **source.options}


def _figure_settings() -> html.Details:
    summary = parts.element(
        html.Summary, "Figures", className="button", data_help="How plots are downloaded."
    )
    settings = [
        controls.choice(
            "_figure_columns",
            "Width of SVG and PNG files",
            "One column of a journal is 85 mm, and two are 178 mm. The type is 8 to 9 pt at either size.",
            {"one": "One column", "two": "Two columns"},
        ),
        controls.switch(
            "_figure_footer",
            "Print the inputs below",
            "The version and the inputs are always in the file's metadata.",
        ),
    ]
    return html.Details([summary, html.Div(settings)], id="figure-settings")


def _header(pages: Sequence[Page]) -> html.Header:
    brand = html.Div([html.Img(src="assets/icon.svg", alt=""), html.H1("slitpore")], className="brand")
    tools = [
        controls.button(
            "Save",
            "Save the whole set-up, with pins and your own liquid. On Measure, the study with its files.",
            data_action="save-setup",
            id="save-setup",
        ),
        controls.upload("_setup", "Open", "Open a saved set-up or study.", kind="as-button"),
        _figure_settings(),
        guidance.help_button(),
        controls.button(
            "QR code",
            "Show a code of this view, for a class to scan.",
            id="show-qr-code",
            data_action="show-qr-code",
        ),
        parts.element(
            html.Div,
            parts.element(
                dmc.ColorSchemeToggle,
                id="scheme",
                lightIcon="☀",
                darkIcon="☾",
                variant="default",
                aria_label="Light or dark",
            ),
            className="scheme",
            data_help="Switch between light and dark.",
        ),
        controls.switch("present", "Present", "Enlarge type and lines for a projector, and hide the rest."),
    ]
    return html.Header(
        [brand, guidance.navigation(pages), html.Div(tools, className="tools")], className="top"
    )


def _body() -> list[Any]:
    toggle = controls.button(
        "Settings",
        "Show or hide all the controls.",
        id="all-settings",
        data_action="toggle-settings",
        aria_expanded="false",
    )
    sidebar = [toggle, html.Div(shared_controls(), id="shared-controls"), html.Div(id="page-controls")]
    main = [
        guidance.welcome(),
        html.Div(
            [
                parts.element(html.Nav, id="tabs", aria_label="Tabs"),
                html.Div(id="messages", role="status", tabIndex=0),
            ],
            className="strip",
        ),
        html.Div(id="also-changed", role="status"),
        html.Div(id="screen"),
    ]
    return [parts.element(html.Aside, sidebar, id="sidebar", aria_label="Controls"), html.Main(main)]


def _sources(screen: Screen) -> list[Source]:
    """The screen's own, and those of the frame."""
    keys = {key for source in screen.sources for key in source.request.defaults()}
    if "liquid" not in keys:
        return [*screen.sources, _open_setup]
    return [*screen.sources, measured_liquid_facts if "conductivity" in keys else liquid_facts, _open_setup]


def _screens(page: Page) -> list[dict[str, Any]]:
    tabs = [
        parts.link(s.title, page.path, {"tab": s.tab} | dict.fromkeys(s.fresh_keys, ""), data_tab=s.tab)
        for s in page.screens
    ]
    return [
        {
            "page": page.path,
            "tab": screen.tab,
            "isDefault": screen.tab == (page.default_tab or page.screens[0].tab),
            "title": f"{page.title}: {screen.title}" if len(tabs) > 1 else page.title,
            "caption": screen.caption,
            "tabs": tabs if len(tabs) > 1 else [],
            "body": html.Div(screen.body, id=f"{page.path}-{screen.tab}-body", className="body"),
            "controls": html.Div(screen.controls, id=f"{page.path}-{screen.tab}-controls"),
            "sources": [source.name for source in _sources(screen)],
        }
        for screen in page.screens
    ]


def _keys(page: Page) -> set[str]:
    return {key for screen in page.screens for source in screen.sources for key in source.request.defaults()}


def _fresh_visit(page: Page, pages: Sequence[Page]) -> dict[str, Any]:
    elsewhere = {key for other in pages if other is not page for key in _keys(other)}
    return {"values": page.fresh, "ownKeys": sorted(_keys(page) - elsewhere)}


def install_frame(app: Dash, pages: Sequence[Page]) -> None:
    sources: dict[str, Source] = {}
    for source in (source for page in pages for screen in page.screens for source in _sources(screen)):
        if sources.setdefault(source.name, source) is not source:
            raise TypeError(f"Two panels or jobs are named {source.name}.")
    frame = html.Div([_header(pages), *_body()], id="frame")
    stores = [store for source in sources.values() for store in source.install(app)]
    prefix = app.config.requests_pathname_prefix
    configuration: dict[str, Any] = {
        "version": VERSION,
        "prefix": prefix,
        "screens": [screen for page in pages for screen in _screens(page)],
        "sources": [_describe(source) for source in sources.values()],
        "defaults": _defaults(sources.values()),
        "pageDefaults": {page.path: page.defaults for page in pages},
        "freshVisits": {page.path: _fresh_visit(page, pages) for page in pages if page.fresh},
        "links": {
            "version": str(links.LINK_VERSION),
            "alwaysChosen": links.ALWAYS_CHOSEN_IN_VERSION_1,
            "moved": links.MOVED_TABS,
            "firstTabs": links.FORMER_FIRST_TABS,
        },
        "help": guidance.help_texts(pages),
        "bindings": controls.BINDINGS,
        "labels": controls.LABELS,
        "liquids": controls.grouped_options(LIQUID_GROUPS),
        "ownLiquid": LINK_PREFIX,
        "setupVersion": setup.FILE_VERSION,
        "maxUploadBytes": limits.MAX_UPLOAD_BYTES,
        "template": theme.TEMPLATE,
        "dark": theme.DARK,
        "ink": theme.INK,
    }
    for page in pages:
        configuration |= page.configuration
        if page.routes:
            app.server.register_blueprint(page.routes)
    app.server.register_blueprint(qr_code.ROUTES)
    components = [frame, *install_editor(app), *stores]
    if app.server.config.get(DEBUG_KEY):
        configuration["debug"] = {"ids": sorted(set(ids_in([components, configuration])))}
    app.layout = dmc.MantineProvider(
        [*components, dcc.Store("configuration", data=configuration)],
        theme=_MANTINE,
        defaultColorScheme="auto",
    )

    start = (
        f"configuration => import('{script_url(prefix, 'main.js')}').then(main => main.start(configuration))"
    )
    in_browser(app, start, Input("configuration", "data"), at_start=True)
    for name, binding in controls.BINDINGS.items():
        if binding["kind"] == "upload":
            function, states = (
                f"(...values) => slitpore.uploaded('{name}', ...values)",
                [State(name, "filename")],
            )
        else:
            function, states = f"value => globalThis.slitpore?.edited('{name}', value)", []
        in_browser(app, function, Input(name, binding["prop"]), *states)
    app.index_string = index_html(app)
