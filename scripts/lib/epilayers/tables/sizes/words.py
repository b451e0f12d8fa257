"""The words of size tables."""

from epilayers.tables.words import STATISTIC, Words

_PEOPLE = """
    pers(?:on[a-z]*|oon|oner)? pessoas? people population individu[a-z]* members? membres?
    miembros? componenti? residents? inhabitants? habitants? occupants? einwohner bevolkerung
    employ(?:ees?|ed|es?|ment) workers? staff jobs salaries? beschaftigte[nr]? mitarbeiter
    asalariados? empleados? trabajadores addetti ansatte anstallda werknemers? pupils? students?
    eleves? schuler enroll?ment headcount 人 名 명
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
UNKNOWN_SIZE = Words(
    r"unknown unk not\s(?:stated|specified|known) unspecified inconnue?s? unbekannt no\sconsta"
)

# Names of columns.
SIZE = Words(rf"{_SIZE} n\sperson")
SAMPLE = Words("sample")
LOWER = Words("min minimum lower low lo from von")
UPPER = Words("max maximum upper high hi to bis")
_TIME = "year time period date annee jahr ano anno"
TIME = Words(f"{_TIME} wave")
KEY = Words(f"{_TIME} wave geo country region state area pays land")
PLACE = Words("district ward tract county town city zone commune village cluster psu")
OTHER = Words("sector dep[a-z]* age month week")
BAND = Words(
    r"""brackets? bands? bins? categor[a-z]* cat tranches? [a-z]*klassen? class(?!\ssize)
    classe(?=\sde) size\s?(?:group|class|code|id|cat)"""
)
MEASURE = Words("unit uom measure indic[a-z]* variable statistics?")
SHARE = Words("percent[a-z]* pct share proportion fraction probability .*%.*")
COUNT = Words("counts? n nb num number freq[a-z]* [a-z]*weights? [a-z]*wg?t value anzahl nombre")

# Names of columns in a table that has a row for each group or person.
_HOME = "household|hh|h(?=id)|home|house|dwelling|family|menage|haushalt|hogar"
_UNIT = f"{_HOME}|work(?:place)?|site|establishment|firm|company|business|employer|school|office"
_PERSON = "person|individual|agent|member|employee|worker|pupil|student|p(?=id)"
_NAMED = r"(?:[a-z]+\s)?(?:{0})\s?(?:id|name|code|key) id\s?(?:{0}) (?:{1})(?:\s?(?:no|nr|number))?"
HOME = Words(rf"(?:[a-z]+\s)?(?:{_HOME})(?:id)?")
GROUP_ID = Words(_NAMED.format(rf"{_UNIT}|(?:group|class)(?=\s?id)", _UNIT) + " serial(?:no)?")
PERSON_ID = Words(_NAMED.format(_PERSON, _PERSON) + " pernum sporder")
PLAIN_ID = Words("id name")
ID = Words("[a-z]*(?:id|name|code|key) id[a-z]+ serial(?:no)? pernum sporder")
TRAIT = Words("age sex gender")


def names_sizes(title: str) -> bool:
    return (SIZE.within(title) or PEOPLE.within(title)) and not STATISTIC.within(title)


def names_weights(title: str) -> bool:
    return COUNT.within(title) or GROUPS.within(title) or SHARE.within(title)
