"""Labels of size classes: 3, 10-19, <5, 500+, GE6, "6 persons or more"."""

import re
from functools import lru_cache
from typing import NamedTuple

from epilayers.tables.cells import STATED, fold, spaced
from epilayers.tables.sizes.words import FILLER
from epilayers.tables.words import Words

FORMS = "3, 10-19, <5 or 500+"
_LONGEST_LABEL = 120

_NUMBER_WORDS = "zero one two three four five six seven eight nine ten"
_SPELT = Words(_NUMBER_WORDS).pattern
_THOUSANDS = re.compile(r"(?<![\d.,])[1-9]\d{0,2}([ ,.'’])\d{3}(?:\1\d{3})*(?!\d)")
_AND = "(?:or|and|&|ou|et|und|oder|u\\.|o|y|e|of|en|eller|och|og)"
_MORE = "(?:more|over|above|up|larger|greater|plus|mehr|mas|mais|piu|oltre|meer|fler[ea]?)"
_LESS = "(?:less|fewer|under|below|moins|weniger|menos|meno|minder)"
_THAN = "(?:than|de|als|di|dan)"

# Phrases, in the order in which they are replaced by signs. A suffix + or ~ includes the bound.
_PHRASES = [
    (Words(phrases).pattern, sign)
    for phrases, sign in [
        (rf"{_AND}\s?{_MORE} u\.\s?m\.?", "+"),
        (rf"{_AND}\s?{_LESS}", "~"),
        (rf"{_MORE}\s{_THAN} over above uber gt", ">"),
        (rf"{_LESS}\s{_THAN} under below unter lt", "<"),
        (r"at\sleast au\smoins ge", "≥"),
        (r"at\smost up\sto bis\szu jusqu'a hasta le", "≤"),
        ("plus more up", "+"),
        ("to a bis tot al", "-"),
        (_AND.replace("|of", ""), "&"),
    ]
]
_SIGNS = {">=": "≥", "<=": "≤", "~": "-", "〜": "-", "以上": " + ", "以下": " or less", "..": "-"}
_MONTH = (
    "(?:jan|feb|fev|mar|apr|avr|abr|ma[iy]|jun|jui|jul|aug|aou|ago|sep|o[ck]t|nov|de[cz]|ene|dic)"
)
_DATE = re.compile(
    rf"\d{{1,2}}[-./ ]+{_MONTH}[a-z]*\.?([-./ ]+\d+)?|{_MONTH}[a-z]*[-./ ]+\d+"
    r"|\d{1,4}([-./])\d{1,2}\2\d{1,4}([ t][\d:]+)?|\d{1,2}/\d{1,4}"
)


class SizeClass(NamedTuple):
    """The sizes from ``low`` to ``high``, both included. An open class has no ``high``."""

    low: int
    high: int | None

    def __str__(self) -> str:
        if self.high is None:
            return f"{self.low}+"
        return str(self.low) if self.low == self.high else f"{self.low}-{self.high}"

    @property
    def top(self) -> float:
        return float("inf") if self.high is None else self.high

    def overlaps(self, other: "SizeClass") -> bool:
        return self.low <= other.top and other.low <= self.top


def is_bare(label: str) -> bool:
    """Whether a label is a number and no more, as a weight could be."""
    return re.fullmatch(r"\d[\d ]*([.,]\d*)?([eE][-+]?\d{1,2})?", label) is not None


def is_date(label: str) -> bool:
    """Whether this is what a spreadsheet makes of 1-4 or 10-19."""
    return _DATE.fullmatch(fold(label)) is not None


def _signs(label: str) -> str:
    """A label without its nouns, and with signs for its phrases: "6 persons or more" is "6 +"."""
    text = re.sub(r"(?<=\d)_(?=\d)", "-", spaced(label))
    text = re.sub(r"[‐-―−]+|--", "-", fold(text)).removesuffix("; measures: value")
    text = re.sub(r"-(?=or-|and-|plus|to-)|(?<=-to)-", " ", text)
    for sign, plain in _SIGNS.items():
        text = text.replace(sign, plain)
    text = _SPELT.sub(lambda word: str(_NUMBER_WORDS.split().index(word[0])), text)
    text = _THOUSANDS.sub(lambda number: re.sub(r"\D", "", number[0]), text)
    text = re.sub(r"(?<=[a-z])-(?=[a-z])", " ", text).replace("(s)", "")
    text = re.sub(rf"-(?={FILLER.pattern.pattern})", " ", text)
    for phrase, sign in _PHRASES:
        text = phrase.sub(sign, text)
    return re.sub(r"[()*:']|(?<!\d)\.", " ", FILLER.pattern.sub(" ", text))


def unnumbered(label: str) -> str:
    """A label without its number in a list: "02: <5 employees", "b) 5-9"."""
    return re.sub(
        r"^(\d{1,2}[.)] |[a-zA-Z][.)] |\d{1,2}: ?|0\d (?!< )|(\d) (?=\2\b))(?=.*[^\d ])", "", label
    )


def numbers_in(label: str) -> set[int]:
    """The numbers of a label that may be sizes: neither years nor the marks of footnotes."""
    text = re.sub(r"\(\d\)|\b(19|20)\d\d\b", "", _signs(unnumbered(label)[:_LONGEST_LABEL]))
    return set(map(int, re.findall(r"\d+", text)))


def resembles_class(label: str) -> bool:
    """Whether a text has a number and no word that would make it a note."""
    text = _signs(label[:_LONGEST_LABEL])
    return any(map(str.isdecimal, text)) and not any(map(str.isalpha, text))


@lru_cache(maxsize=2**16)
def parse_class(label: str) -> SizeClass | None:
    """The class that a label names; None unless every word of it is understood."""
    label = label.rpartition(STATED)[2]
    if not label or len(label) > _LONGEST_LABEL:
        return None
    if re.fullmatch(r"\d{5,}[A-Za-z]", label):  # a code with its check letter
        return None
    if is_bare(label):
        return _single(label)
    if interval := re.fullmatch(r"([\[(\]])(\d+) ?[,;] ?(\d+)([\])\[])", label):
        opening, low, high, closing = interval.groups()
        return _closed(int(low) + (opening != "["), int(high) - (closing != "]"))
    if coded := re.fullmatch(r"[\w+-]+: ?(.+)", label):  # Eurostat's "GE6:6 persons or more"
        code = parse_class(label.partition(":")[0])
        if code is not None and code == parse_class(coded[1]):
            return code
    if (rest := unnumbered(label)) != label and (numbered := parse_class(rest)):
        return numbered
    text = _signs(label)
    return _from_shape(
        re.sub(r"\d{1,9}", "N", text).replace(" ", ""), [int(n) for n in re.findall(r"\d+", text)]
    )


def _single(label: str) -> SizeClass | None:
    if re.fullmatch(r"[1-9]\d{0,2}[.,]\d{3}", label):  # one, or a thousand?
        return None
    if _THOUSANDS.fullmatch(label):
        label = label.replace(" ", "")
    if " " in label:
        return None
    size = float(label.replace(",", "."))
    return SizeClass(int(size), int(size)) if size.is_integer() and size < 1e9 else None


def _closed(low: int, high: int) -> SizeClass | None:
    return SizeClass(low, high) if low <= high < 1e9 else None


def _from_shape(shape: str, bounds: list[int]) -> SizeClass | None:
    match shape:
        case "N":
            return _closed(bounds[0], bounds[0])
        case "N-N" | "N&N":
            return _closed(bounds[0], bounds[1])
        case "N-<N" | "N&<N" | "N<N":
            return _closed(bounds[0], bounds[1] - 1)
        case "N+" | "≥N" | "N-" | "N&+":
            return SizeClass(bounds[0], None)
        case ">N":
            return SizeClass(bounds[0] + 1, None)
        case "<N":
            return _closed(min(1, bounds[0] - 1), bounds[0] - 1) if bounds[0] else None
        case "≤N" | "N~":
            return _closed(min(1, bounds[0]), bounds[0])
    return None


def join_bounds(lower: str, upper: str) -> str:
    """The label of a class that is given as two cells. Without an upper bound it is open."""
    low, high = (str(parse_class(cell) or cell) for cell in (lower, upper))
    if not any(map(str.isdecimal, low)):
        return lower
    if fold(upper) in ("", "+", "-", "inf", "infinity", "∞", "na", "nan", "or more", "and over"):
        return low.removesuffix("+") + "+"
    return f"{low}-{high}"
