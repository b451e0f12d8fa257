"""The words of tables, in English and the larger languages of Western Europe.

Each pattern is matched against folded text (``cells.fold``). A word that is not here is never
guessed at: it leads to a question.
"""

import re

from epilayers.tables.cells import fold


class Words:
    """A set of whole words, given as regular expressions between spaces."""

    def __init__(self, patterns: str) -> None:
        self.pattern = re.compile(rf"(?<![^\W\d])(?:{'|'.join(patterns.split())})(?![^\W\d])")

    def within(self, text: str) -> bool:
        return self.pattern.search(fold(text)) is not None

    def begin(self, text: str) -> bool:
        return self.pattern.match(fold(text)) is not None

    def are(self, text: str) -> bool:
        return self.pattern.fullmatch(fold(text)) is not None


# Labels of rows that hold no data.
TOTAL = Words(
    r"""(?:grand\s)?total[a-z]* totaal all sum summe ensemble tous toutes insgesamt gesamt zusammen
    t$ 合計 総数"""
)
STATISTIC = Words(
    r"""mean average avg median variance moyenne? durchschnitt[a-z]* medi[ao] promedio
    margin\sof\serror moe"""
)
SUMMARY = Words(rf"(?:{TOTAL.pattern.pattern}|{STATISTIC.pattern.pattern}):?(?<!^t)")
NOTE = Words("sources? notes? footnotes? quelle fuente fonte bron champ lecture [#*©].*")

# Names of columns.
CUMULATIVE = Words("cum cumul[a-z]* kumul[a-z]* acumul[a-z]* cdf at\\sleast")
CODE = Words("id code index row rank fips")
FLAG = Words("flags? footnotes? notes? status comments? remarks?")
