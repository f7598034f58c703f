"""VersaStudio .par: sections in angle brackets, of which each Segment is a table."""

import re

from ..table import Table, tables_in_text

_SEGMENT = re.compile(r"^Definition=(.*)\n((?:(?!<).*\n?)*+)", re.IGNORECASE | re.MULTILINE)


def tables(text: str) -> list[Table]:
    # The list of names ends in a 0, which has no column.
    segments = (re.sub(r", ?0$", "", names.strip()) + "\n" + rows for names, rows in _SEGMENT.findall(text))
    return tables_in_text("\n".join(segments) or text)
