"""A row per person. Each case goes through the reader of small files and that of large ones."""

import gzip
import io

import pandas as pd
import pytest
import yaml

from epilayers import InputError, people
from epilayers.tables.people import records
from shared_data import shared_file

# As floats, the ids of the two workplaces are equal. As numbers, so are 01 and 1.
A, B = "56000000300000001", "56000000300000002"
PEOPLE = f"age,home,work\n40,01,{A}\n17,01,\n18,01,{B}\n70,1,\n35,x2,{A}\n3,x2,\n"
KINDS = "--kind child=0-17 --kind adult=18+"
RIGHT = {
    "kinds": {"child": {"ages": [0, 17]}, "adult": {"ages": [18, None]}},
    "layers": {
        "home": {
            "compositions": [
                {"adult": 1, "weight": 1},
                {"child": 1, "adult": 1, "weight": 1},
                {"child": 1, "adult": 2, "weight": 1},
            ]
        },
        "work": {"sizes": {1: 1, 2: 1}, "members": {"adult": 0.75}},
    },
}
FRAME = pd.read_csv(io.StringIO(PEOPLE), dtype={"home": str, "work": str})


@pytest.fixture(params=["small", "large"])
def structure(request, command, monkeypatch):
    def read(content, flags=KINDS):
        if request.param == "large":
            plain = gzip.decompress(content) if content[:1] == b"\x1f" else content
            monkeypatch.setattr(records, "LARGE", len(plain) - 3)
            monkeypatch.setattr(records, "_PIECE", 2)
        return yaml.safe_load(command(f"people p.csv {flags}", p=content))

    return read


FORMS = {
    "plain": (PEOPLE, ""),
    "gzip": (gzip.compress(PEOPLE.encode()), ""),
    "utf-16 with tabs": (PEOPLE.replace(",", "\t").encode("utf-16"), ""),
    "a legacy code page": (PEOPLE.replace("x2", "é").replace(",1,", ",è,").encode("cp1252"), ""),
    "titles and gaps": (
        "Our town\n\n" + PEOPLE.replace("70", ",,\n\n70").replace("\n", "\r\n"),
        "",
    ),
    "spaces": (PEOPLE.replace("17,01,", "17, 01 , "), ""),
    "R": (FRAME.to_csv(na_rep="NA", quoting=2), ""),
    "years and bands": (PEOPLE.replace("17,", "17.9,").replace("70,", "65+,"), ""),
    "other names": (
        FRAME.assign(sex=1).set_axis(["AGEP", "hh", "work", "sex"], axis=1).to_csv(),
        "--column age=AGEP --column home=hh --column work=work",
    ),
    "a mark for no group": (FRAME.to_csv(na_rep="-1"), "--alone work=-1"),
    "ids in two parts": (
        FRAME.assign(home=[1, 1, 1, 2, 1, 1], town=list("aaaabb")).to_csv(),
        "--column home=town --column home=home --column work=work",
    ),
}


@pytest.mark.parametrize("form", FORMS)
def test_a_population_gives_its_kinds_and_layers(structure, command, form):
    content, flags = FORMS[form]
    assert structure(content, f"{KINDS} {flags}") == RIGHT
    assert "work: 2 groups with 3 members, the largest with 2; 3 people have none" in command.log


def test_kinds_come_from_a_column_or_not_at_all(structure):
    named = FRAME.assign(kind=list("acaaac")).to_csv()
    assert structure(named, "--layer work") == {
        "kinds": {"a": {"share": 4 / 6}, "c": {"share": 2 / 6}},
        "layers": {"work": {"sizes": {1: 1, 2: 1}, "members": {"a": 0.75}}},
    }
    layers = structure(named, "--compositions work")["layers"]
    assert layers["home"] == {"sizes": {1: 1, 2: 1, 3: 1}}
    assert layers["work"]["compositions"] == [
        {"c": 1, "weight": 2},
        {"a": 1, "weight": 2},
        {"a": 2, "weight": 1},
    ]
    assert structure(PEOPLE, "--layer work") == {"layers": {"work": {"sizes": {1: 4, 2: 1}}}}


@pytest.mark.parametrize(
    ("old", "new", "flags", "message"),
    [
        (B, "5.6E+16", "", "'5.6E.16' of 'work' has been through a floating-point number"),
        (B, "56000000300000000.0", "", "floating-point"),
        (",\n", ",-1\n", "", "'-1' of 3 people may mean no 'work'.*work=-1.*--alone work=$"),
        ("3,x2,\n", "3,x2,0\n" * 6, "", "'0' of 6 people may mean no 'work'"),
        (
            "1,\n35,x2,",
            "1,-1\n5,1,-9\n35,x2,",
            "--alone work=-1",
            "'-9' of 1 people .* --alone work=-1 --alone work=-9; .* work=-1 --alone work=$",
        ),
        ("70,", "999,", "", "person 4 has the age '999'"),
        ("70,", ",", "", "person 4 has the age ''"),
        ("70,", "15-19,", "", "within none of the kinds' ages"),
        ("age", "kind", "", "has the kind '17'; the kinds are 'child', 'adult'"),
        ("age", "years", "", "--column kind=COLUMN or --column age=COLUMN"),
        ("", "", "--layer school", "is called 'school'.*--column school=COLUMN"),
        ("", "", "--column home=hom", "no column 'hom'.*--column home=home"),
        ("3,x2,\n", "3,x,2,9\n\n\n", "", "4 cells"),
        ("70,1,\n", "age,home,work\n", "", "needs one header"),
        ("x2", "x" * 101, "", "longer than the limit"),
    ],
)
def test_an_unclear_population_is_refused(structure, old, new, flags, message):
    with pytest.raises(InputError, match=message):
        structure(PEOPLE.replace(old, new), f"{KINDS} {flags}")


def test_each_mark_for_no_group_is_asked_about_until_one_is_called_real(structure):
    marked = PEOPLE.replace("17,01,", "17,01,-1").replace("70,1,", "70,1,-9")
    assert structure(marked, f"{KINDS} --alone work=-1 --alone work=-9") == RIGHT
    work = structure(marked, f"{KINDS} --alone work=-1 --alone work=")["layers"]["work"]
    assert work == {"sizes": {1: 2, 2: 1}, "members": {"adult": 1}}


@pytest.mark.parametrize(
    ("table", "options", "message"),
    [
        (FRAME, {"kinds": ["child", "adult"]}, "kinds is .*; give each kind's ages"),
        (FRAME, {"columns": {"age": "age"}}, "ages are used only to tell kinds apart.*--kind"),
        (FRAME.assign(kind="weight"), {}, "a kind is called 'weight'"),
    ],
)
def test_kinds_that_cannot_be_used_are_refused(table, options, message):
    with pytest.raises(InputError, match=message):
        people(table, **options)


def test_a_large_file_is_checked_to_its_end(command, monkeypatch):
    monkeypatch.setattr(records, "LARGE", 30)
    monkeypatch.setattr(records, "_PIECE", 2)
    for rows in range(3):  # at each place in a piece
        with pytest.raises(InputError, match="do not suit the header"):
            command("people p.csv", p=PEOPLE + "5,y,\n" * rows + "5,y,z,9\n5,y,\n")
    with pytest.raises(InputError, match="damaged"):
        command("people p.csv", p=gzip.compress((PEOPLE + "5,y,\n" * 9000).encode())[:-9])
    monkeypatch.setattr(records, "MAX_PEOPLE", 5)
    with pytest.raises(InputError, match="limit of 5 people"):
        command("people p.csv", p=PEOPLE)


def test_frames_and_workbooks_must_keep_their_ids_whole(tmp_path):
    kinds = {"child": "0-17", "adult": (18, None)}
    FRAME.to_excel(tmp_path / "p.xlsx", index=False)
    whole = FRAME.assign(work=pd.array([int(A), None, int(B), None, int(A), None], dtype="Int64"))
    for table in (FRAME, FRAME.astype("category"), whole, tmp_path / "p.xlsx"):
        assert people(table, kinds=kinds) == RIGHT
    FRAME.astype({"work": float}).to_excel(tmp_path / "p.xlsx", index=False)
    for table in (FRAME.astype({"work": float}), tmp_path / "p.xlsx"):
        with pytest.raises(InputError, match="keeps only 15 digits"):
            people(table, kinds=kinds)


def test_the_published_population(structure, command):
    content = shared_file("inputs/people/cdc_ixa_people.csv").read_bytes()
    found = structure(content, f"{KINDS} --column home=homeId --column work=workplaceId")
    assert "1,006 people" in command.log
    assert (
        sum(c.get("child", 0) * c["weight"] for c in found["layers"]["home"]["compositions"]) == 252
    )
    sizes = found["layers"]["work"]["sizes"]
    assert (sum(sizes.values()), sum(size * n for size, n in sizes.items())) == (100, 448)
