"""Autolab FRA .dfr: a version, two counts, then nine lines a point, starting with f, Z′ and −Z″."""

import re
from itertools import takewhile

import numpy as np

from ..counts import count_notes
from ..source import InstrumentFile
from ..table import Table
from ..table.dialect import SPACES, Dialect
from .contents import Contents

_LINES_PER_POINT = 9
_NUMBER = re.compile(r"[-+−]?[\d.,]+(?:e[-+]?\d+)?|nan", re.IGNORECASE)


def read(source: InstrumentFile) -> Contents:
    words = (word[0] for word in re.finditer(r"\S+", source.text.lstrip().partition("\n")[2]))
    numbers = np.fromiter(map(Dialect(SPACES).number, takewhile(_NUMBER.fullmatch, words)), float)
    announced, numbers = numbers[0] if len(numbers) else 0, numbers[2:]
    rows = numbers[: len(numbers) // _LINES_PER_POINT * _LINES_PER_POINT].reshape(-1, _LINES_PER_POINT)
    # Settings follow the points. Past the announced count, go on only while the sweep does.
    steps = np.sign(np.diff(rows[:, 0]))
    count = int(np.clip(np.nan_to_num(announced), 2, max(len(rows), 2)))
    while count < len(rows) and steps[count - 1] == steps[count - 2]:
        count += 1
    rows = rows[:count]
    table = Table.of_columns({"f/Hz": rows[:, 0], "Z'/Ω": rows[:, 1], "-Z''/Ω": rows[:, 2]})
    return Contents([table], count_notes(announced, len(rows)))
