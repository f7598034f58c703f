"""The steady voltage at which a spectrum was measured, where a table has a column for it."""

import re

from slitpore.support.arrays import Real

from ..table import Table

_HEADER = re.compile(
    r"<?(?:Ewe|E|E ?dc|V ?dc|(?:DC )?(?:bias|potential|voltage)(?: \(?DC\)?)?)>? ?[/(\[, ] ?(m?)V[)\]]?",
    re.IGNORECASE,
)


def bias_column_v(table: Table) -> Real | None:
    """NaN where a cell has no number. The column is optional, so an empty one is no error."""
    for index, header in enumerate(table.headers):
        if match := _HEADER.fullmatch(header.strip()):
            return table.values[:, index] * (1e-3 if match[1] else 1.0)
    return None
