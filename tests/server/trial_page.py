"""The dashboard with one more page, whose jobs wait for a file. `PROGRAM` stands in for `slitpore`."""

import sys
from pathlib import Path

from pydantic import Field

from benchmarks.servers import wait_until
from slitpore.app import cli, pages
from slitpore.app.figures import theme
from slitpore.app.pages.shell import Answer, Page, Screen, job, parts
from slitpore.app.runtime.cache import is_cached
from slitpore.app.service.requests import LengthRequest, WidthRequest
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


def main():
    plot = parts.grid(parts.plot("trial", "Trial", "A trial.", wide=True))
    screens = [Screen(one.name, one.name, "A trial.", [one.strip(), plot], [one]) for one in (held, eager)]
    pages.PAGES.append(Page("trial", "Trial", screens))
    cli.main()
