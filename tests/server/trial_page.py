"""The dashboard with one more page, whose jobs wait or fail. `PROGRAM` stands in for `slitpore`."""

import sys
from dataclasses import replace
from pathlib import Path

from dash import dcc
from pydantic import Field

from benchmarks.servers import wait_until
from slitpore.app import cli, pages
from slitpore.app.figures import theme
from slitpore.app.pages.shell import Answer, Page, Screen, job, panel, parts
from slitpore.app.runtime.cache import is_cached
from slitpore.app.service.requests import LengthRequest, Request, WidthRequest
from tests.server.work import record, square

PROGRAM = (sys.executable, "-c", f"import {__name__} as page; page.main()")


class Held(WidthRequest):
    log: str = Field(alias="log")


class Scaled(Held, LengthRequest):
    pass


def drawn(*values):
    line = {"type": "scatter", "name": "Trial", "x": list(range(len(values))), "y": values}
    return Answer({"trial": theme.blank() | {"data": [line]}})


@job("held", Held)
def held(request, report):
    record(request.log, round(request.width_nm))
    report(0.5, lambda: drawn(request.width_nm))
    wait_until(Path(f"{request.log}.released").exists)
    return drawn(request.width_nm, request.width_nm**2)


@job(
    "eager", Scaled, eager=True, quick=lambda request: is_cached(square, request.log, round(request.width_nm))
)
def eager(request, report):
    return drawn(square(request.log, round(request.width_nm)) * request.length_um)


class Fault(Request):
    fault: str = ""


def fail(fault):
    if fault == "error":
        raise KeyError("a secret")
    if fault == "encoding":
        return Answer(numbers={"trial": {1}})
    # Explore has "charge", so only "trail" is a mistake.
    return replace(drawn(1), numbers={"charge": "1"} | ({"trail": "1"} if fault == "id" else {}))


@panel("faulty", Fault)
def faulty(request):
    return fail(request.fault)


@job("faulty-job", Fault)
def faulty_job(request, report):
    return fail(request.fault)


def contour():
    return dcc.Graph(id="contour", figure={"data": [{"type": "contour", "z": [[0, 1], [2, 4]]}]})


PLOT = parts.grid(parts.plot("trial", "Trial", "A trial.", wide=True))
SCREENS = [
    *(
        Screen(one.name, one.name, "A trial.", [one.strip(), PLOT], [one])
        for one in (held, eager, faulty_job)
    ),
    Screen("faulty", "faulty", "A trial.", [PLOT], [faulty]),
    Screen("contour", "contour", "A trial.", [contour()], []),
]
PAGE = Page("trial", "Trial", SCREENS)


def main():
    pages.PAGES.append(PAGE)
    cli.main()
