"""The names of columns in tables of counts."""

from epilayers.tables.words import Words

_DAY, _MONTH = "days? jours? tage? dias? giorno", "months? mois monat mes mese"
_WEEK, _YEAR = "[a-z]*weeks? wk semaines? [a-z]*woche kw semanas?", "years? annee jahr ano anno"
DAY, WEEK, MONTH, YEAR = map(Words, (_DAY, _WEEK, _MONTH, _YEAR))
DATE = Words("dates? [a-z]*datum fecha data")
TIME = Words(f"{DATE.pattern.pattern} {_DAY} {_WEEK} {_MONTH} {_YEAR} times? temps ^t$ step period")
MMWR = Words("epi[a-z]* mmwr[a-z]* cdc")
# Names of columns that only the tables of countries with ISO weeks have.
ISO = Words("iso[a-z]* semaines? [a-z]*woche kw insee")
END = Words("end ending ended fin ende")

CASES = Words(
    """cases? cas casos casi falle counts? inc incid[a-z]* new nouve[a-z]* reports? reported
    confirm[a-z]* admissions? deaths? deces"""
)
TOTAL = Words("totale?s?")
NEW = Words("new daily weekly nouve[a-z]* nuovi nuevos neue")
NO_COUNT = Words("lat latitude lon long longitude pop population indicator ^unnamed")
SOURCE = Words("sources? quelle fuente")
LINK = Words("urls? links? archive")
# What tells one series from another.
KEY = Words(
    f"""{SOURCE.pattern.pattern} geo countr(?:y|ies) regione?s? reg state province area pays land
    bundesland location district county city town commune dep departe?ment canton maille age sexe?
    gender group place site zone entity"""
)
