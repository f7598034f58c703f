"""Which sample a file belongs to, judged by its folder or else by its name."""

import re
import unicodedata
from collections.abc import Sequence

from .document import LONGEST_NAME

UNNAMED = "Sample"
_NUMBER = r"\d+(?:[.,p]\d+)?"
_UNIT = (
    r"[mµμu]?v(?:[ _-]?(?:per|p)?[ _-]?s(?:ec)?(?:-1)?)?"
    r"|[mµμun]?a(?:[ _-]?(?:per|p)?[ _-]?(?:g|cm2?)(?:-[12])?)?"
    r"|[mk]?hz|cycles?"
)
_TECHNIQUE = (
    r"cva?|lsv|[pg]?eis|eispot|gcd|gcpl|cccd|ccd|ocv|ocp|spectr(?:um|a)|impedance|nyquist|bode"
    r"|(?:cyclic[ _-]?)?voltamm(?:ogram|etry)s?|galvanostatic|potentiostatic|(?:self[ _-]?)?discharges?"
    r"|charge|cycling|hold|rest|leakage|bias|rates?|scan|sweep|cycles?|run|rep|step|loop|data|export|copy"
)
_CHANNEL = r"c[a-p]?\d\d$|ch(?:annel)?[ _-]?\d+"
_CONDITION = re.compile(
    rf"(?<![^\W_])(?:(?:{_TECHNIQUE})?{_NUMBER} ?(?:{_UNIT})|{_NUMBER}_(?:m?v_?s|m?a_?g|mv|ma)"
    rf"|(?:{_TECHNIQUE})\d*|{_CHANNEL})(?![^\W_])|\(\d+\)$|#\d+$",
    re.IGNORECASE,
)
"""What tells a sample's files apart, and not the samples."""
_GAP = "\0"
_EC_LAB_STEP = re.compile(r"_\d\d_[A-Za-z]{2,6}(?=_C[A-P]?\d\d$)")
_COUNTER = re.compile(rf"(?<={_GAP})[ _-]*\d+(?![^ _{_GAP}-])|(?:^|[ _])(?:0\d+|\d)$|^0\d+(?=[ _-])")
"""A number after a condition, a small or padded one at the end, or a padded one at the start."""
_NUMBERED = re.compile(r"(?<![^\W_])(cell|sample|electrode|batch|device|no)[ _-]#?(?=\d)", re.IGNORECASE)
_KEPT_SPACE = "\x01"


def suggest_samples(paths: Sequence[str]) -> list[str]:
    """A sample's name for each relative path, whose parts are separated by /.

    If all lie in one folder, its subfolders are the samples. Otherwise each folder is one. Loose files are
    grouped by what is left of their names without techniques, rates, currents, voltages and counters.
    """
    split = [path.strip("/").split("/") for path in paths]
    fallback = UNNAMED
    if len({parts[0] for parts in split}) == 1 and all(len(parts) > 1 for parts in split):
        fallback, split = split[0][0], [parts[1:] for parts in split]
    spellings = {name_key(parts[0]): parts[0] for parts in split if len(parts) > 1}
    names = []
    for first, *deeper in split:
        name = first if deeper else _sample_in(first) or fallback
        names.append(name if deeper else spellings.setdefault(name_key(name), name))
    return [name[:LONGEST_NAME] for name in names]


def name_key(name: str) -> str:
    """The same for names that differ only in case, or in how their words are parted."""
    return " ".join(re.split(r"[\s_-]+", unicodedata.normalize("NFKC", name).casefold().strip()))


def _sample_in(file_name: str) -> str:
    stem = re.sub(r"\.[A-Za-z]\w{0,7}$", "", file_name[-LONGEST_NAME:])
    stem = _NUMBERED.sub(rf"\1{_KEPT_SPACE}", _EC_LAB_STEP.sub("", stem))  # "cell 2" is no counter
    stem = _COUNTER.sub(_GAP, _CONDITION.sub(_GAP, stem))
    words = (word.strip("-+.,") for word in re.split(rf"[\s_{_GAP}{_KEPT_SPACE}]+", stem))
    return " ".join(word for word in words if any(map(str.isalnum, word)))
