"""Forms that invite a misreading. Each is read rightly or refused, whatever advice is taken."""

import re
import shlex

import numpy as np
import pytest
from numpy.testing import assert_allclose

from epilayers import InputError, SizeLaw
from epilayers.cli import sizes
from epilayers.cli.main import main
from shared_data import shared_file

HOMES = [5, 3, 2]
FIRMS = [15] * 4 + [6] * 5 + [1] * 10  # 60 of 1-4, 30 of 5-9, 10 of 10-19
FEW = [2, 1, 1]  # households of 1, 3, 1 and 2
SCHOOLS = np.bincount([22, 35, 19])[1:]
BANDS = "--class {}=1-4 --class {}=5-9 --class {}=10-19"
PEOPLE = "1,1,70|2,1,41|2,2,39|2,3,8|3,1,25|4,1,66|4,2,61"

# A table with | between its rows, its law, and the flags of a user who knows what it holds. None
# stands for a table that is read at once, and "" for one that the advice alone leads through.
CASES = {
    # Codes, ids and bounds.
    "class numbers": ("size_band,n|1,60|2,30|3,10", FIRMS, BANDS.format(1, 2, 3)),
    "class numbers from 0": ("bracket,sites|0,60|1,30|2,10", FIRMS, BANDS.format(0, 1, 2)),
    "class numbers called size": ("size,n|0,60|1,30|2,10", FIRMS, BANDS.format(0, 1, 2)),
    "camel class numbers": ("SizeClass,n|1,60|2,30|3,10", FIRMS, BANDS.format(1, 2, 3)),
    "padded codes": ("trefen;n|01;60|02;30|11;10", FIRMS, BANDS.format("01", "02", "11")),
    "size codes": (
        "size_code,n|212,60|220,30|230,10",
        FIRMS,
        "--size-column 1 " + BANDS.format(212, 220, 230),
    ),
    "letter codes": ("band,n|A,60|B,30|C,10", FIRMS, BANDS.format(*"ABC")),
    "named classes": (
        "tamaño;empresas|Micro;60|Pequeña;30|Media;10",
        FIRMS,
        BANDS.format("Micro", "Pequeña", "Media"),
    ),
    "coded columns": (
        "town;DEP;ETOT;E1;E5;E10|Aville;3;100;60;30;10|Bourg;4;9;3;3;3",
        FIRMS,
        "--where town=Aville " + BANDS.format("E1", "E5", "E10"),
    ),
    "one coded row": ("size_a,b,c|60,30,10", FIRMS, BANDS.format("size_a", "b", "c")),
    "two columns to a class": (
        "area,M1,F1,P2,P3|A,20,30,30,20",
        HOMES,
        "--class M1=1 --class F1=1 --class P2=2 --class P3=3",
    ),
    "lower bounds": ("size_from,firms|1,60|5,30|10,10", FIRMS, BANDS.format(1, 5, 10)),
    "upper bounds": ("max_size,firms|4,60|9,30|19,10", FIRMS, BANDS.format(4, 9, 19)),
    "class size": ("class size,n|1,50|2,30|3,20", HOMES, None),
    "another language": ("osob,pocet|1,50|2,30|3,20", HOMES, None),
    # Labels.
    "numbered": ("band,n|01: All,100|02: <5 staff,60|03: 5-9 staff,30|04: 10-19,10", FIRMS, None),
    "numbered by spaces": ("band,n|02 <5,60|03 5-9,30|04 10-19,10", FIRMS, None),
    "numbered by size": ("size,n|1 1 person,5|2 2 persons,3|3 3 persons,2", HOMES, None),
    "padded bounds": ("size,n|01 < 05,60|05 < 10,30|10 < 20,10", FIRMS, None),
    "lettered": ("band,n|a) 1 to 4,60|b) 5 to 9,30|c) 10 to 19,10", FIRMS, None),
    "total as a prefix": (
        "area,Total,Totalsize_1,Totalsize_2,Totalsize_3up|A,10,5,3,2",
        HOMES,
        None,
    ),
    "a class like a total": (
        "area,1 person,2 persons,Total 3 persons etc|A,50,30,20",
        HOMES,
        "--class 'Total 3 persons etc=3+'",
    ),
    "a class like a place": (
        "area,1 person,2 persons,3 etc in area|A,50,30,20",
        HOMES,
        "--class '3 etc in area=3+'",
    ),
    "abbreviated": ("Ort;1 Person;2 Personen;3 u. m. Personen;mit Katze|A;5;3;2;4", HOMES, ""),
    "unknown open class": (
        "Ort;Gesamt;1 Person;2 Personen;drei usw.;mit Katze|A;10;5;3;2;4",
        HOMES,
        "--class 'drei usw.=3+' --skip 'mit Katze'",
    ),
    "a small unknown class": (
        "size,n|1,990|2,500|larger,10|Total,1500",
        [99, 50, 1],
        "--class larger=3+",
    ),
    "other columns": (
        "geo,1 member,2 members,3+,Owned (%),Aged 0-14,One-person|A,5,3,2,7,9,5",
        HOMES,
        "",
    ),
    "camel case": ("geo,onePerson,twoPerson,threeOrMorePerson|A,5,3,2|B,1,1,1", HOMES, ""),
    "long headers": (
        "date,Size: Total; measures: Value,Size: 1 person; measures: Value,"
        "Size: 2 people; measures: Value,Size: 3 or more people; measures: Value|2011,10,5,3,2",
        HOMES,
        None,
    ),
    "blocks": (
        "Label,A!!Estimate,A!!Margin of Error|Total:,100,±8|Family:,45,±5|2-person,26,±4|"
        "3-or-more person,19,±3|Nonfamily:,55,±6|1-person,50,±7|2-person,4,±2|"
        "3-or-more person,1,±1",
        HOMES,
        None,
    ),
    "people in a label": (
        "indicator,unit,value|1 person,Households,5|2 people,Households,3",
        [5, 3],
        None,
    ),
    "a shared bound": (
        "size,n|1-5,60|5-10,30|10-20,10",
        FIRMS,
        BANDS.format("1-5", "5-10", "10-20"),
    ),
    "a subtotal": ("size,n|1-4,60|5-9,30|1-9,90|10-19,10|Total,100", FIRMS, ""),
    "dates": (
        "size,n|04-Jan,60|09-May,30|Oct-19,10",
        FIRMS,
        BANDS.format("04-Jan", "09-May", "Oct-19"),
    ),
    "a payroll first": ("size,payroll,firms|1-4,7,60|5-9,8,30|10-19,9,10", FIRMS, ""),
    "a column for each place": (
        "row_id,Theme,Item,Elm,Dock Area|1,Homes,1 person,5,7|2,Homes,2 persons,3,8|"
        "3,Homes,3 persons,2,9|4,Families,2 persons,1,4|5,Families,3 persons,1,3",
        HOMES,
        "--where Theme=Homes --weight-column Elm",
    ),
    "shares alone": ("X0100|0.5|0.3|0.2", HOMES, ""),
    "counts alone": ("homes|50|30|20", HOMES, "--rows classes"),
    # Groups that have no size.
    "no staff": ("size,n|0 employees,200|1-4,60|5-9,30|10-19,10|Total,300", FIRMS, ""),
    "not stated": ("size,n|1,50|2,30|3,20|Not stated,25|Total,125", HOMES, ""),
    "few not stated": ("size,n|0,1|1,50|2,30|3,20|Not stated,2|Total,103", HOMES, None),
    # A row for each group.
    "homes": ("hh_id,n_people|1,1|2,3|3,1|4,2", FEW, None),
    "homes with text ids": ("Survey of 2019||HouseholdID;Size|a;1|b;3|c;1|d;2", FEW, None),
    "homes with more": (
        "hid,region,income,hhsize|7,N,310,1|8,N,520,3|9,S,150,1|10,S,90,2",
        FEW,
        None,
    ),
    "homes from R": (",id,size|1,11,1|2,12,3|3,13,1|4,14,2", FEW, "--rows groups"),
    "one column": ("household size|1|3|1|2", FEW, None),
    "one bare column": ("1|3|1|2", FEW, "--rows groups"),
    "no ids": ("region,size,rent|N,1,300|N,3,800|S,1,350|S,2,500", FEW, "--rows groups"),
    "unknown names": ("SERIALNO,NP|11,1|12,3|13,1|14,2", FEW, "--rows groups --size-column NP"),
    "weighted homes": (
        "hh_id,size,weight|1,1,20|2,3,20|3,1,30|4,2,30",
        HOMES,
        "--weight-column weight",
    ),
    "weighted homes of each size": ("hh_id,size,weight|1,1,50|2,3,20|3,2,30", HOMES, None),
    "schools": ("school,pupils|1,22|2,35|3,19", SCHOOLS, None),
    "schools and their total": (
        "school,pupils|All Saints,22|Elm,35|Oak,19|Total,76",
        SCHOOLS,
        None,
    ),
    "schools of two years": (
        "school,year,pupils|1,2018,22|2,2018,35|3,2018,19|1,2019,5|2,2019,6|3,2019,7",
        SCHOOLS,
        "--where year=2018",
    ),
    "schools by number": (
        "Schule,Schüler|1,22|2,35|3,19",
        SCHOOLS,
        "--rows groups --size-column 2",
    ),
    "schools by code": (
        "UAI;Salles;Inscrits|0991000N;2;22|0991037X;3;35|0991074N;2;19",
        SCHOOLS,
        "--rows groups --size-column Inscrits",
    ),
    "districts": ("district,staff|1,35|2,22|3,19", SCHOOLS, "--rows groups"),
    "sites by name": (
        "name,size,turnover|Ash,22,900|Elm,35,700|Oak,19,40",
        SCHOOLS,
        "--rows groups",
    ),
    "members by id": ("household,count|1,1|2,3|3,1|4,2", FEW, "--rows groups --size-column count"),
    "sites by class": ("site_id,size|1,1-4|2,5-9|3,1-4", [2.5] * 4 + [1] * 5, None),
    "sites by code": (
        "site_id,size_band|1,1|2,2|3,1",
        [2.5] * 4 + [1] * 5,
        "--class 1=1-4 --class 2=5-9",
    ),
    "sites of unknown size": ("site_id,staff|1,1|2,3|3,|4,1|5,2|6,NA", FEW, ""),
    "ids beside sizes": ("siret,effectif|4410,22|1273,35|9051,19", SCHOOLS, "--rows groups"),
    "numbers beside sizes": ("cluster,size|1,1|2,3|3,2", [1, 1, 1], "--rows groups"),
    "teachers": ("school_id,size,n_teachers|1,22,2|2,35,3|3,19,1", SCHOOLS, "--rows groups"),
    "two sizes": (
        "school_id,enrolment,staff|1,22,2|2,35,3|3,19,1",
        SCHOOLS,
        "--rows groups --size-column enrolment",
    ),
    "a vector from R": (",x|1,22|2,19|3,35", SCHOOLS, "--rows groups --size-column x"),
    "a school without a size": ("school,pupils|A B,22|C D,35|E F,|G,19", SCHOOLS, ""),
    "no answer": ("hh_id,size|1,1|2,3|3,99|4,1|5,2", FEW, "--skip 99"),
    "two rows of names": ("Home,,Other|hh_id,size,rent|1,1,5|2,3,6|3,1,7|4,2,8", FEW, None),
    # Lists of classes that look like them.
    "classes with ids": ("id,size,count|1,1,50|2,2,30|3,3,20", HOMES, None),
    "classes with names": ("household,size,n|single,1,50|couple,2,30|family,3,20", HOMES, None),
    "counts called household": ("size,household|1,50|2,30|3,20", HOMES, None),
    "counts called household, first": ("hh,size|20,3|30,2|50,1", HOMES, None),
    "classes of two schools": ("school,size,n|A,1,5|A,2,3|A,3,2|B,1,1|B,2,1|B,3,1", HOMES, ""),
    "names that are classes": (
        "name,persons|1 person,5|2 persons,6|3+,6",
        HOMES,
        "--counts people",
    ),
    "columns called person": ("person,household,percent|1,5,50|2,3,30|3,2,20", HOMES, ""),
    # A row for each person.
    "people and notes": (f"```|hh_id,pid,age|{PEOPLE}|Drawn at random,,|```", FEW, None),
    "respondents": (
        "id,sex,hh_size|1,M,1|2,F,3|3,F,3|4,M,3|5,F,1|6,M,2|7,F,2",
        FEW,
        "--rows people",
    ),
    "people": ("household_id,person_id,age|" + PEOPLE, FEW, None),
    "people by age": ("hhid,line,age|" + PEOPLE, FEW, None),
    "people under other names": ("logement,noi,ag|" + PEOPLE, FEW, "--group-column logement"),
    "people with sizes": ("hh_id,size|a,1|b,3|b,3|b,3|c,1|d,2|d,2", FEW, None),
    "people with sizes alone": ("person_id,hh_size|1,1|2,3|3,3|4,3|5,1|6,2|7,2", FEW, None),
    "a sample of people": (
        "pid,hid,hh_size|1,1,1|2,2,3|3,3,3|4,4,3|5,5,1|6,6,2|7,7,2",
        FEW,
        "--rows people",
    ),
    "people in two layers": (
        "pid,home_id,work_id|1,1,9|2,2,9|3,2,8|4,2,|5,3,9|6,4,8|7,4,8",
        FEW,
        "",
    ),
    "people without work": (
        "pid,work_id|1,1|2,2|3,2|4,2|5,3|6,4|7,4|8,-1|9,-1|10,",
        FEW,
        "",
    ),
    "people in two years": (
        "year,hh_id,age|" + "|".join(f"{y},{h},30" for y in (2018, 2019) for h in "abbbcdd"),
        FEW,
        "",
    ),
}

# The files that are kept beside the checkout: the mean size, and flags as above.
SHARED = {
    "profile_area_column": (2.2284, "--where Theme=Households --weight-column Elmwood"),
    "school_list_codes": (33.4, "--rows groups --size-column Inscrits"),
    "shares_only": (2.34, ""),
}


@pytest.fixture
def run(monkeypatch, capsys):
    """The command's law, or its message."""

    def run(table, flags):
        frames = []
        monkeypatch.setattr(sizes, "emit", lambda frame, out: frames.append(frame))
        status = main(["sizes", str(table), *flags])
        message = capsys.readouterr().err
        assert status == (0 if frames else 2)
        return SizeLaw(frames[0]["probability"].to_numpy()) if frames else message

    return run


def advice(message):
    """The flags of a message that can be pasted, but for the two answers to a question."""
    message = re.sub(r"give --\S+ \S+ or --\S+ \S+", "", message)
    flags = re.findall(r"--[a-z-]+[ =](?:'[^']*'|[^\s;,]+)(?: with --\S+ COLUMN)?", message)
    return [shlex.split(flag) for flag in flags if not re.search("COLUMN|LABEL|SIZES", flag)]


def laws_by_advice(run, table, flags=(), depth=3):
    """The laws that come of taking each piece of advice alone, or all of it, again and again."""
    result = run(table, flags)
    if isinstance(result, SizeLaw):
        return [result]
    pieces = [piece for piece in advice(result) if piece[-1] not in flags]
    ways = {*map(tuple, pieces), tuple(word for piece in pieces for word in piece)} - {()}
    return [
        law for way in ways if depth for law in laws_by_advice(run, table, flags + way, depth - 1)
    ]


def all_laws(run, table, knowledge):
    first = run(table, ())
    assert isinstance(first, SizeLaw) == (knowledge is None), first
    if knowledge is None:
        return [first]
    # One message names all that is in the way.
    flags = shlex.split(knowledge) or [word for piece in advice(first) for word in piece]
    law = run(table, flags)
    assert isinstance(law, SizeLaw), law
    return [law, *laws_by_advice(run, table)]


@pytest.mark.parametrize("case", CASES)
def test_no_advice_leads_to_a_wrong_law(run, tmp_path, case):
    text, weights, knowledge = CASES[case]
    (table := tmp_path / "table.csv").write_text(text.replace("|", "\n"), encoding="utf-8")
    for law in all_laws(run, table, knowledge):
        assert_allclose(law.probabilities, np.divide(weights, sum(weights)))


@pytest.mark.parametrize("name", SHARED)
def test_the_shared_tables(run, name):
    mean, knowledge = SHARED[name]
    for law in all_laws(run, shared_file(f"inputs/misread/sizes/{name}.csv"), knowledge):
        assert law.mean == pytest.approx(mean, abs=0.005)


def test_codes_are_not_offered_as_sizes(read):
    with pytest.raises(InputError, match="--rows groups") as refusal:
        read(CASES["schools by code"][0].replace("|", "\n"), weight_column="Inscrits")
    assert "0991037X" not in str(refusal.value)


def test_one_message_names_the_series_the_column_the_counts_and_the_labels(read):
    rows = [f"{geo},{size},3,4" for geo in "AB" for size in (1, 2, "big", "huge")]
    with pytest.raises(InputError) as refusal:
        read("\n".join(["Persons by size", "geo,size,2018,2019", *rows]))
    for part in ("geo=A", "--weight-column 2018", "--counts people", "big=SIZES", "huge=SIZES"):
        assert part in str(refusal.value)


@pytest.mark.parametrize(
    ("text", "options", "cause"),
    [
        ("band,n|1,6|2,3|3,1", {"classes": {1: "1-4", 2: "5-9"}}, "--class 3=SIZES"),
        ("size,n|1,6|2,3", {"classes": {"X": "3+"}}, "stated for 'X', but the labels are"),
        ("size,n|1,6|2,3", {"classes": {2: "many"}}, "classes.2 is 'many'"),
        ("size,n|S,6|Media,3|L,1", {"classes": {"S": "1-4", "L": "10+"}}, "Media=SIZES"),
        ("size,n|1,6|2,3|3,:|Total,12", {"skip": 3}, "add up to 9"),
        ("school,pupils|1,22|2,35", {"counts": "people"}, "do without --counts people"),
        ("school,pupils|A,22|B,35|C,19|Kent,76", {}, "line 5 holds the sum"),
        ("hh_id,size,w|1,1,2|2,1,", {"weight_column": "w"}, "line 3: '' is not a number"),
        ("cluster,hh,age|1,1,30|1,1,8|2,1,50", {}, "spans several values of 'cluster'"),
        ("ea,hh_id,pid|1,1,1|1,1,2|2,1,1", {}, "has the same 'pid' twice"),
        ("hh_id,age,count|1,child,2|1,adult,2", {}, "'count' weighs them"),
        ("size,at least|1,9|2,4", {}, "cumulative"),
        ("hid,age|1,5|1,7", {"group_column": "hid", "weight_column": "age"}, "do without"),
    ],
)
def test_what_does_not_fit_is_refused(read, text, options, cause):
    with pytest.raises(InputError, match=cause):
        read(text.replace("|", "\n"), **options)


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("size,n|0-4,50|5-9,50", "puts 10% of the groups at size 0"),
        ("osob,pocet|1,5|2,3", "'osob' is taken for sizes"),
        ("pid,work_id|1,a|2,a|3,|4,NA", "2 people have no group"),
    ],
)
def test_an_assumption_is_a_warning(read, caplog, text, warning):
    read(text.replace("|", "\n"))
    assert any(warning in r.getMessage() for r in caplog.records if r.levelname == "WARNING")
