"""What a report says around its tables: by which method each was made, and its total volume."""

import re
from collections.abc import Iterable, Iterator, Sequence

from ..table import Table
from ..text import plain

DFT = "DFT"
_METHODS = {
    "BJH": r"\bBJH\b",
    "Dollimore-Heal": r"(?i:dollimore)|\bD-?H\b",
    "Horvath-Kawazoe": r"(?i:horv[aá]th)|\bH-?K\b",
    DFT: r"DFT\b|GCMC|(?i:density functional|porosity distribution by)",
}
_LINES_ABOVE = 30
_SEARCHED_CHARACTERS = 500_000
_VOLUME = r"(\d{1,3}(?:[.,]\d{1,12})?(?:[eE][-+]?\d\d?)?)"
_PER_GRAM = rf"{_VOLUME} ?(?:cm\^?3|cc|ml)/g"
_TOTAL = re.compile(
    rf'(?i)[#" ]*(?:total volume in pores[^:]*:|(?:total |cumulative )?pore volume ?[:=,;]?)'
    rf'[ ,;"]*{_PER_GRAM}'
)
_SUM_ROW = re.compile(rf"(?i)(?:total|sum):?[ ,;]+{_VOLUME}")
_SUMMARY = re.compile(rf'(?i)(.*) cumulative volume of pores[ ,;"]*between[^:]*:[ ,;"]*{_PER_GRAM}')


def surroundings(text: str, tables: Sequence[Table]) -> Iterator[list[str]]:
    """For each table, more of the lines above it than the table keeps."""
    text = "\n".join(line for line in text[:_SEARCHED_CHARACTERS].split("\n") if line.strip(" \t,;"))
    start = 0
    for table in tables:
        above = "\n".join(table.above)
        if not above or (found := text.find(above, start)) < 0:
            yield list(table.above)
            continue
        yield text[start : found + len(above)].split("\n")[-_LINES_ABOVE:]
        start = found + len(above)


def method(lines: Sequence[str]) -> str:
    """The last one named, such as "BJH desorption". Empty if none is."""
    for line in reversed(lines):
        for name, pattern in _METHODS.items():
            if re.search(pattern, line[:300]):
                branch = re.search("(?:ad|de)sorption", line[:300].lower())
                return f"{name} {branch[0]}" if branch and name != DFT else name
    return ""


def _number(text: str) -> float:
    return float(text.replace(",", "."))


def stated_total(lines: Iterable[str], sum_row: bool = False) -> float | None:
    """The pore volume in cm³/g, if the lines state just one. A bare "Total" counts only with `sum_row`."""
    short = [plain(line[:200]) for line in lines if re.search("(?i)volume|total|sum", line[:200])]
    found = (_TOTAL.match(line) or (sum_row and _SUM_ROW.fullmatch(line)) for line in short)
    totals = {_number(match[1]) for match in found if match}
    return totals.pop() if len(totals) == 1 else None


def summary_totals(text: str) -> dict[str, float]:
    """The volume in cm³/g by each method, from the summary page. Its sentences run over two lines."""
    lines = text[:_SEARCHED_CHARACTERS].split("\n")
    sentences = (
        plain(" ".join(lines[index : index + 2])[:400])
        for index, line in enumerate(lines)
        if "cumulative volume of pores" in line
    )
    found = filter(None, map(_SUMMARY.match, sentences))
    return {name: _number(match[2]) for match in found if (name := method([match[1]]))}
