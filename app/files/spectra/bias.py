"""The steady voltage at which a spectrum was measured, where a table has a column for it."""

import re

from slitpore.support.arrays import Real

from ..table import Table

_HEADER = re.compile(
    r"<?(?:Ewe|E|E ?dc|V ?dc|(?:DC )?(?:bias|potential|voltage)(?: \(?DC\)?)?)>? ?[/(\[, ] ?(m?)V[)\]]?",
    re.IGNORECASE,
)


def bias_column_v(table: Table) -> Real | None:
    for index, header in enumerate(table.headers):
        if match := _HEADER.fullmatch(header.strip()):
            return table.column(index) * (1e-3 if match[1] else 1.0)
    return None
