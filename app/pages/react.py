"""Has Dash serve React 19, since Mantine draws nothing on Dash's default.

Dash reads REACT_VERSION once, when it is imported, so this module has to be imported first.
"""

import importlib
import io
import logging
import os
import sys
from contextlib import redirect_stdout

log = logging.getLogger(__name__)

REACT_VERSION = "19.2.4"

_CAME_TOO_LATE = "dash" in sys.modules and os.environ.get("REACT_VERSION") != REACT_VERSION
os.environ["REACT_VERSION"] = REACT_VERSION
with redirect_stdout(io.StringIO()):  # Dash would announce the version in every process
    importlib.import_module("dash")


def check_react_version() -> None:
    if _CAME_TOO_LATE:
        log.error(
            "The pages will be blank, because dash was imported before slitpore.app.server. "
            "Import it afterwards, or set REACT_VERSION=%s.",
            REACT_VERSION,
        )
