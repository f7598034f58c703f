"""The log of the server and its workers: on standard error. An unexpected error has its traceback."""

import logging
import traceback
from pathlib import Path


def start_logging() -> None:
    logging.basicConfig(format="%(asctime)s [%(process)d] %(message)s", datefmt="%Y-%m-%d %H:%M:%S")
    logging.getLogger("slitpore").setLevel(logging.INFO)
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)  # it warns whenever a request has to wait


def in_one_line(error: BaseException) -> str:
    """An error whose kind was foreseen, and where it arose."""
    frames = traceback.extract_tb(error.__traceback__)[-3:]
    places = " > ".join(f"{Path(frame.filename).name}:{frame.lineno}" for frame in frames)
    return f"{type(error).__name__}: {' '.join(str(error).split())[:300]} ({places})"
