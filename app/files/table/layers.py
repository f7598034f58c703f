"""Cyclers' exports in layers, where rows that sum up a cycle or a step stand among the rows of data."""

import re

_HEAD = 20_000
"""The headers are looked for in this many characters."""
_NEWARE = re.compile(
    r'^(?:[\t,; "]{0,30}(?:(?:Cycle|Step) ?(?:Index|ID)|循环|工步|步次).*\n+){1,2}'
    r'((?:"")?([\t,;])(?:(?:""| )?\2){0,30})(?=[ "\t]{0,3}(?:Data ?Point|Record|数据序号|记录))',
    re.IGNORECASE | re.MULTILINE,
)
_LANDT = re.compile(r"^(?:Index|Record)\b.{0,80}Test ?Time.{0,200}Volt.{0,1000}\n", re.MULTILINE)


def without_summaries(text: str) -> str:
    """The text with only the rows of data, under their own header. Any other text is left as it is."""
    head = text[:_HEAD]
    if headers := _NEWARE.search(head):
        return text[: headers.start()] + _most_indented(text[headers.start(1) :], headers[1])
    if header := _LANDT.search(head):
        return _steps_joined(text, header[0])
    return text


def _most_indented(text: str, indent: str) -> str:
    """Neware indents the rows of data as far as their header, and those of steps and cycles less."""
    return re.sub(rf"(?m)^(?:{indent}|.*\n?)", "", text)


def _steps_joined(text: str, header: str) -> str:
    """Landt begins each step with a header and a row that sum it up, and then repeats the data's header."""
    names = re.escape(header)
    summary = rf"(?!{names})(?:Index|Step|Cycle)\b.*\n++.*\n++"
    first, *steps = re.split(rf"(?m)^(?:{summary}){{1,2}}(?:{names}|\Z)", text)
    if not steps:
        return text
    return first + ("" if header in first else header) + "".join(steps)
