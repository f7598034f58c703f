"""A script that reads a workbook, and writes the text of its sheets as JSON.

It imports nothing of slitpore, so as to start quickly. Its exit status tells why it refused a file.
"""

import io
import json
import sys
from collections.abc import Iterator
from pathlib import Path

MAX_CELLS = 5_000_000
MAX_CHARACTERS = 50_000_000
TOO_LARGE, PROTECTED, DAMAGED = 10, 11, 12
_LONGEST_CELL = 500


def main() -> None:
    from python_calamine import CalamineError, PasswordError

    try:
        sys.stdout.write(json.dumps(dict(_sheets(Path(sys.argv[1]).read_bytes()))))
    except PasswordError:
        sys.exit(PROTECTED)
    except CalamineError:
        sys.exit(DAMAGED)


def _sheets(data: bytes) -> Iterator[tuple[str, str]]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum

    workbook = CalamineWorkbook.from_filelike(io.BytesIO(data))
    cells = characters = 0
    for index, about in enumerate(workbook.sheets_metadata):
        if about.typ != SheetTypeEnum.WorkSheet:
            continue
        sheet = workbook.get_sheet_by_index(index)
        last_row, last_column = sheet.end or (0, 0)
        cells += (last_row + 1) * (last_column + 1)
        if cells > MAX_CELLS:
            sys.exit(TOO_LARGE)
        lines = []
        for row in sheet.to_python(skip_empty_area=False):
            lines.append("\t".join(map(_as_text, row)))
            characters += len(lines[-1])
            if characters > MAX_CHARACTERS:
                sys.exit(TOO_LARGE)
        yield about.name, "\n".join(lines)


def _as_text(value: object) -> str:
    if isinstance(value, float):
        text = repr(value).removesuffix(".0")
        return f"{text}e0" if "." in text and "e" not in text else text  # 1.234e0 cannot pass for thousands
    return " ".join(str(value)[:_LONGEST_CELL].split())


if __name__ == "__main__":
    main()
