"""slitpore figure"""

import click

from slitpore.support import limits

from ..figures.document import document
from ..figures.paper import FIGURES
from ..files.material import material_from_link, material_name
from .output import progress_bar
from .plot import html_path


@click.command("figure")
@click.argument("number", metavar="N")
@click.option("--out", metavar="FILE.html", help="Where to write it. By default figure-N.html.")
@click.option("--material", metavar="ID", default="metal", help="Wall material. The paper uses metal.")
def command(number: str, out: str | None, material: str) -> None:
    """One of the paper's figures, as a page that works offline.

    N is 2 to 7, or "table" for the convergence table.
    """
    number = limits.one_of("Figure", number, FIGURES)
    path = html_path(out or f"figure-{number}.html")
    figure, walls = FIGURES[number], material_from_link(material)
    case = figure.case if walls.is_metal else f"{figure.case}, {material_name(walls)}"
    inputs = f"{case}. All inputs: {figure.inputs_with(walls)}"
    with progress_bar(figure.label) as progress:
        panels = figure.make(progress, walls)
    remarks = [figure.caption, *figure.notes] if walls.is_metal else []
    text = document(f"{figure.label}. {figure.title}", remarks, panels, inputs)
    path.write_text(text, encoding="utf-8")
    click.echo(f"Wrote {path}", err=True)
