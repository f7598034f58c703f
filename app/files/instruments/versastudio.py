"""VersaStudio .par: sections in angle brackets, of which each Segment is a table."""

import re

from ..source import InstrumentFile
from ..table import tables_in_text
from .contents import Contents

_SEGMENT = re.compile(r"^Definition=(.*)\n((?:(?!<).*\n?)*+)", re.IGNORECASE | re.MULTILINE)


def read(source: InstrumentFile) -> Contents:
    found = _SEGMENT.findall(source.text)
    # The list of names ends in a 0, which has no column.
    segments = (re.sub(r", ?0$", "", names.strip()) + "\n" + rows for names, rows in found)
    return Contents(tables_in_text("\n".join(segments) or source.text))
