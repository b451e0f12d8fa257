"""The words of size tables, in English and the larger languages of Western Europe.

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


_PEOPLE = """
    pers(?:on[a-z]*|oon|oner)? pessoas? people population individu[a-z]* members? membres?
    miembros? componenti? residents? inhabitants? habitants? occupants? einwohner bevolkerung
    employ(?:ees?|ed|es?|ment) workers? staff jobs salaries? beschaftigte[nr]? mitarbeiter
    asalariados? empleados? trabajadores addetti ansatte anstallda werknemers? pupils? students?
    eleves? schuler 人 名 명
"""
_GROUPS = """
    households? hh famil[a-z]* menages? [a-z]*haushalte?n? hogar(?:es)? huishoudens? dwellings?
    workplaces? establishments? etablissements? enterprises? entreprises? firms? compan(?:y|ies)
    business(?:es)? betriebe? unternehmen empresas? schools? class(?:es)? groups? 世帯
"""
_SIZE = "[a-z]*sizes? taille [a-z]*gro(?:ss|ess)e(?:nklassen?)? tamano tamanho grootte effectifs?"

PEOPLE = Words(_PEOPLE)
GROUPS = Words(_GROUPS)
# In a title: "Population by household size", but not "Population census".
PEOPLE_BY = Words(rf"{PEOPLE.pattern.pattern}\s(?:by|in|living|selon|par|nach|por|segun)")

# In a label, these say nothing of the bounds: "Households of 3 persons", "Small (10-49)".
FILLER = Words(
    f"""{_PEOPLE} {_GROUPS} {_SIZE} n of with in from between de du con mit von da van entre
    exactly private micro small medium large"""
)

# Labels that are not classes.
TOTAL = Words(
    r"""(?:grand\s)?total[a-z]* totaal all sum summe ensemble tous toutes insgesamt gesamt zusammen
    t$ 合計 総数"""
)
STATISTIC = Words("mean average avg median variance moyenne? durchschnitt[a-z]* medi[ao] promedio")
UNKNOWN_SIZE = Words(
    r"unknown unk not\s(?:stated|specified|known) unspecified inconnue?s? unbekannt no\sconsta"
)
NOTE = Words("sources? notes? footnotes? quelle fuente fonte bron champ lecture [#*©].*")

# Names of columns.
SIZE = Words(rf"{_SIZE} n\sperson")
SAMPLE = Words("sample")
LOWER = Words("min minimum lower low lo from von")
UPPER = Words("max maximum upper high hi to bis")
CUMULATIVE = Words("cum cumul[a-z]* kumul[a-z]* acumul[a-z]* cdf")
KEY = Words("year time period date annee jahr ano anno geo country region state area pays land")
CODE = Words("id code index row rank fips")
FLAG = Words("flags? footnotes? notes? status comments? remarks?")
MEASURE = Words("unit uom measure indic[a-z]* variable statistics?")
SHARE = Words("percent[a-z]* pct share proportion fraction probability .*%.*")
