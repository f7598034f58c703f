import importlib

import click

from slitpore.errors import InputError

from ..settings import settings


@click.command()
@click.option(
    "--processes", type=click.IntRange(1, 256), help="Number of worker processes.  [default: SLITPORE_CORES]"
)
def command(processes: int | None) -> None:
    """Run the jobs of a dashboard that has the same SLITPORE_REDIS_URL."""
    from ..runtime.jobs.distributed import CeleryRunner

    url = settings().redis_address
    if url is None:
        raise InputError("A worker needs SLITPORE_REDIS_URL: set it to the address that the dashboard has.")
    runner = CeleryRunner(url)
    pages = importlib.import_module("..pages", __package__)
    runner.work(processes or settings().cores, [pages.__name__])
