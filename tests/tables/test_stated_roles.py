"""Counts and studies that invite a misreading, through the commands and by their own advice."""

import io
import json
import re

import numpy as np
import openpyxl
import pandas as pd
import pytest
from openpyxl.utils.datetime import CALENDAR_MAC_1904

from epilayers import InputError, counts, households
from epilayers.fitting.file import as_problem
from epilayers.support.yaml_files import read_yaml
from shared_data import shared_file

DAYS = pd.date_range("2021-03-01", periods=8)
A, B, C, D = np.random.default_rng(1).poisson(np.outer([3, 2, 4, 5], [3, 7, 12, 20, 17, 9, 6, 2]))


def series(values, days=DAYS):
    return dict(zip(days.strftime("%F"), map(int, values), strict=True))


def long_form(header="geo", **parts):
    rows = (
        f"{name.replace('_', ',')},{day},{n}\n"
        for name, values in parts.items()
        for day, n in series(values).items()
    )
    return f"{header},date,n\n" + "".join(rows)


def advice(message):
    """The readings that a message offers and that can be pasted."""
    flag = r"--[a-z-]+(?:[ =](?!with\b)(?:'[^']*'|[^\s;,]+))?"
    found = re.findall(rf"{flag}(?:(?: with)? {flag})*", message.partition("; also, ")[0])
    return [x.replace(" with ", " ") for x in found if not re.search("COLUMN|VALUE|NUMBER", x)]


@pytest.fixture
def readings(command):
    """Every table that comes of following advice, again and again. The first advice comes first."""

    def follow(name, content, flags="", depth=3):
        try:
            return [pd.read_csv(io.StringIO(command(f"{name} t.csv {flags}", t=content)))]
        except InputError as error:
            ways = advice(str(error)) if depth else []
        return [x for way in ways for x in follow(name, content, f"{flags} {way}", depth - 1)]

    return follow


def by_start(table):
    return dict(zip(table["start"].astype(str), table["count"], strict=True))


ISSUES = [(0, 0.5), (1, 0.8), (2, 1)]
TRIANGLE = "onset,issued,n\n" + "".join(
    f"{day:%F},{day + pd.Timedelta(days=lag):%F},{int(n * part)}\n"
    for lag, part in ISSUES[::-1]
    for day, n in zip(DAYS, A, strict=True)
)
FEW = [2, 1, 0, 4, 3, 0, 1, 2]
LIST = pd.DataFrame({"d": DAYS.repeat(FEW), "sex": list("MFFMFMMFMFFMF")}).rename(lambda n: n + 1)
WHOLE = A + B + C + D
NEARLY = np.add(WHOLE, [0, 3, 0, 5, 0, 0, 1, 0])  # with cases of no known region

# A table, the flags of a user who knows it, and the series to which all advice must lead.
ONE_READING = {
    "a total that is slightly off": (
        long_form(a=A, b=B, c=C, d=D, Ys=NEARLY),
        "",
        series(NEARLY),
    ),
    "two aggregates": (
        long_form(abc=A + B + C, Ys=WHOLE, a=A, b=B, c=C, d=D),
        "",
        series(WHOLE),
    ),
    "two margins": (
        long_form(
            "geo,age",
            **{"Ys_0+": WHOLE, "Ys_0-17": A + C, "Ys_18+": B + D},
            **{"n_0+": A + B, "n_0-17": A, "n_18+": B, "s_0+": C + D, "s_0-17": C, "s_18+": D},
        ),
        "",
        series(WHOLE),
    ),
    "restated counts": (TRIANGLE, "--time-column onset", series(A)),
    "a line list with serial numbers": (LIST.to_csv(index_label="連番"), "", series(FEW)),
    "a line list without a number": (LIST.to_csv(index=False), "", series(FEW)),
    "a list of dates": (LIST.d.to_csv(index=False), "", series(FEW)),
    "a line list with undated cases": (LIST.to_csv() + "14,,F\n15,unknown,M\n", "", series(FEW)),
    "an undated row": (long_form(a=A) + "a,Okänt datum,7\n", "", series(A)),
}


@pytest.mark.parametrize("case", ONE_READING)
def test_all_advice_leads_to_the_right_series(readings, case):
    content, flags, right = ONE_READING[case]
    found = readings("counts", content, flags)
    assert found
    assert all(by_start(table) == right for table in found)


@pytest.mark.parametrize(
    ("content", "flags", "message"),
    [
        (ONE_READING["a total that is slightly off"][0], "", "'Ys' is about the total of"),
        (ONE_READING["two aggregates"][0], "", "'abc' is the total of 'b', 'a', 'c'"),
        (ONE_READING["two margins"][0], "", r"'Ys' is the total of .*'0\+' is the total of"),
        (ONE_READING["two margins"][0], "--where geo=n --where geo=s", r"'0\+' is the total"),
        (long_form(a=A, b=B, ab=A + B, big=9 * D), "", "'ab' is the total of 'b', 'a'"),
        (long_form(a=A, Total=WHOLE), "", "'Total' is about the total"),
        (long_form(a=A.cumsum(), b=B.cumsum(), x=(A + B).cumsum()), "--cumulative true", "'x' is"),
        (TRIANGLE, "--time-column onset", "restate it"),
        (TRIANGLE, "--time-column issued", "--time-column onset with --combine latest"),
        (LIST.to_csv(index_label="連番"), "", "numbers the rows"),
        (LIST.assign(sex=list("abcdefghijklm"), nr=range(5, 44, 3)).to_csv(), "", "--rows cases"),
        (long_form(a=A) + "a,2021-03-01,5\n", "", "nothing tells line 2 and line 10 apart"),
    ],
)
def test_a_sum_is_checked_by_its_numbers(command, content, flags, message):
    with pytest.raises(InputError, match=message):
        command(f"counts t.csv --combine sum {flags}", t=content)


def test_a_sum_names_its_parts_and_can_be_vouched_for(command, readings):
    (found,) = readings("counts", long_form(a=A, b=B, c=C, d=D), "--combine sum")
    assert by_start(found) == series(WHOLE)
    assert "the sum of the 4 series of 'geo': 'a', 'b', 'c', 'd'" in command.log
    (found,) = readings("counts", long_form(a=A, b=B, c=A + B), "--combine sum --disjoint")
    assert by_start(found) == series(2 * (A + B))
    readings("counts", long_form(a=A, b=B, c=1.1 * (A + B)), "--combine sum")
    assert re.search("'c' is within .% of the sum of the other series", command.log)


@pytest.mark.parametrize(("regions", "days"), [(3, 30), (13, 8), (100, 6), (60, 90)])
def test_independent_regions_are_no_totals(regions, days):
    """They share one curve, so any of them is close to a multiple of a sum of others."""
    generator = np.random.default_rng(regions)
    curve = 1 + 30 * np.sin(np.linspace(0, np.pi, days))
    for scale in (0.1, 1, 30):
        cases = generator.poisson(np.outer(scale * generator.lognormal(0, 0.7, regions), curve))
        table = pd.DataFrame(cases, columns=pd.date_range("2021-01-01", periods=days))
        table = table.rename("r{}".format).rename_axis("region")
        found = counts(table, combine="sum", cumulative=False)
        assert found["count"].tolist() == cases.sum(axis=0).tolist()


def test_a_subtotal_that_is_slightly_off_shows_in_a_longer_table():
    generator = np.random.default_rng(2)
    cases = generator.poisson(np.outer([1, 2, 3, 12], 5 + 30 * np.sin(np.linspace(0, np.pi, 30))))
    subtotal = cases[0] + cases[1] + generator.poisson(0.03 * (cases[0] + cases[1]))
    table = pd.DataFrame(
        [*cases, subtotal], [*"abcd", "ab"], pd.date_range("2021-01-01", periods=30)
    )
    with pytest.raises(InputError, match="'ab' is about the total of 'a', 'b'"):
        counts(table, combine="sum")


def test_counts_by_the_date_of_their_report_may_be_added(readings):
    parts = TRIANGLE.splitlines(keepends=True)[:1] + [
        f"{day:%F},{day + pd.Timedelta(days=lag):%F},{n}\n"
        for lag, values in enumerate([A, B])
        for day, n in zip(DAYS, values, strict=True)
    ]
    found = readings("counts", "".join(parts), "--time-column onset --missing zero")
    assert list(map(by_start, found)) == [series(B), series(A + B)]


def test_weeks_of_either_calendar_are_asked_about(readings):
    found = readings("counts", "YEAR,WEEK,VISITS\n2025,41,9\n2025,42,7\n")
    assert [table["start"][0] for table in found] == ["2025-10-06", "2025-10-05"]
    for week_53, start in (("2014,53", "2014-12-28"), ("2015,53", "2015-12-28")):
        (table,) = readings("counts", f"YEAR,WEEK,VISITS\n{week_53}.0,9\nTotal,530,9\n")
        assert table["start"][0] == start


@pytest.mark.parametrize(
    "weeks", [["2021,51", "2021,52", "2022,1"], ["2021,5", "2021,6", "2021,7"]]
)
def test_a_year_and_its_week_are_named_together(command, weeks):
    content = "år,veckonr,fall\n" + "".join(
        f"{week},{n}\n" for week, n in zip(weeks, "596", strict=True)
    )
    content += f"{weeks[-1][:5]}{int(weeks[-1][5:]) + 1},4\n"
    with pytest.raises(InputError, match="--time-column COLUMN --time-column COLUMN"):
        command("counts t.csv", t=content)
    with pytest.raises(InputError, match="--time-column 'år' --time-column veckonr"):
        command("counts t.csv --time-column veckonr --count-column fall")
    found = counts("t.csv", time_column=["år", "veckonr"], dates="iso-weeks")
    assert found["start"].dt.strftime("%G,%V").str.replace(",0", ",").tolist()[:3] == weeks
    assert found["days"].tolist() == [7] * 4


def test_rows_may_last_until_the_next(command, readings):
    days = DAYS[0] + pd.to_timedelta([0, 3, 7, 10, 14, 17], "D")
    content = pd.Series([5, 9, 7, 3, 4, 2], days, name="n").to_csv(index_label="date")
    with pytest.raises(InputError) as refusal:
        command("counts t.csv", t=content)
    assert advice(str(refusal.value)) == ["--step next", "--step 1"]
    assert counts("t.csv", step="next")["days"].tolist() == [3, 4] * 3
    ending = counts("t.csv", step="next", stamp="end")
    assert ending["days"].tolist() == [4, 3] * 3
    assert (ending["start"] + pd.to_timedelta(ending["days"] - 1, "D")).tolist() == list(days)
    (table,) = readings("counts", content.replace("03-18", "03-20"), "--step next")
    assert table["days"].tolist() == [3, 4, 3, 4, 5]
    assert "the row of 2021-03-20 has no length" in command.log


def test_a_line_list_has_zeros_at_the_edges_of_its_window():
    found = counts(LIST, rows="cases", from_="2021-03-03", to="2021-03-06")
    assert by_start(found) == series(FEW[2:6], DAYS[2:6])


def test_a_workbook_may_count_its_dates_from_1904(tmp_path):
    book = openpyxl.Workbook()
    book.epoch = CALENDAR_MAC_1904
    for row in [("date", "n"), (42794, 5), (42795, 3)]:
        book.active.append(row)
    book.save(tmp_path / "t.xlsx")
    assert by_start(counts(tmp_path / "t.xlsx", dates="excel")) == series([5, 3], DAYS[:2])


@pytest.mark.parametrize(
    ("typed", "cell"), [("015", "015"), ("1.10", "1.10"), ("NO", "NO"), ("07", "7")]
)
def test_a_fit_file_selects_what_was_typed(tmp_path, typed, cell):
    others = {} if cell == "7" else {"13": B, "15": C, "1.1": D}
    (tmp_path / "t.csv").write_text(long_form("province", **{cell: A, "8": B, **others}))
    (tmp_path / "fit.yaml").write_text(
        "model: {general_rate: 2, recovery_rate: 1, origin: 2021-02-01}\n"
        f"cases: {{table: t.csv, population: 010000, where: {{province: {typed}}}}}\n"
        "parameters: {general_rate: [1, 3]}\n"
    )
    assert read_yaml(tmp_path / "fit.yaml")["cases"]["population"] == 10000
    assert as_problem(tmp_path / "fit.yaml").series["cases"].counts == tuple(A)


def test_counts_are_drawn_and_read_back(command, tmp_path):
    out = command("counts t.csv --plot t.svg", t=long_form(a=A).replace("a,2021-03-04", "#"))
    assert out.startswith(f"start,days,count\n2021-03-01,1,{A[0]}\n")
    assert "No count" in (tmp_path / "t.svg").read_text()
    assert command("counts t.csv", t=out) == out
    for start in ("2021-03-0", ""):
        uneven = f"start,days,count\n{start}1,1,5\n{start}2,3,6\n{start}5,1,7\n{start}7,2,9\n"
        assert command("counts t.csv", t=uneven) == uneven
        assert counts(counts("t.csv")).equals(counts("t.csv"))
        with pytest.raises(InputError, match="covers 4 days"):
            command("counts t.csv", t=uneven.replace(",3,", ",4,"))


STUDY = [[1, 1, 0, 2], [1, 1, 1, 1], [2, 1, 0, 1], [2, 1, 2, 2]]
HOMES = [(3, 1, 0), (7, 2, 2), (8, 1, 1), (12, 1, 0), (13, 2, 0), (20, 2, 2)]  # id, at risk, ill
PERSONS = [
    (home, "index" if n < 0 else "POS" if n < ill else "NEG")
    for home, size, ill in HOMES
    for n in range(-1, size)
]
STUDIES = {
    "ids called household": (
        "household,susceptibles,index,infected\n"
        + "".join(f"{h},{s},1,{i}\n" for h, s, i in HOMES),
        "",
    ),
    "ids called households": (
        "households,susceptibles,index,infected\n"
        + "".join(f"{h},{s},1,{i}\n" for h, s, i in HOMES),
        "",
    ),
    "other names": ("susceptibles,primary,infected,n\n1,1,0,2\n1,1,1,1\n2,1,0,1\n2,1,2,2\n", ""),
    "columns by age": (
        "id,s1,s2,a,j1,j2\n"
        + "".join(f"F{h},1,{s - 1},1,{i // 2},{i - i // 2}\n" for h, s, i in HOMES),
        "--column susceptibles=s1 --column susceptibles=s2 --column index=a "
        "--column infected=j1 --column infected=j2",
    ),
    "a matrix": ("infected,1,2\n0,2,1\n1,1,0\n2,0,2\n", "--index-cases 1"),
    "a printed matrix": (
        "Table 2\n,Susceptibles,,\nIll,1,2,Total\n0,2,1,3\n1,1,0,1\n2,-,2,2\nTotal,3,3,6\n",
        "--index-cases 1",
    ),
    "a matrix on its side": (",0,1,2\n1,2,1\n2,1,0,2\n", "--index-cases 1"),
    "a melted matrix": (
        "infected,susceptibles,households\n0,1,2\n1,1,1\n2,1,0\n0,2,1\n1,2,0\n2,2,2\n",
        "--index-cases 1",
    ),
    "people with a status": (
        "home,swab\n" + "".join(f"H{home},{swab}\n" for home, swab in PERSONS),
        "--group-column home --column infected=swab --column index=swab "
        "--positive infected=POS --positive index=index",
    ),
    "people with names like notes": (
        "name,home,infected\n" + "".join(f"Bron,{h},{int(x != 'NEG')}\n" for h, x in PERSONS),
        "--group-column home --index-cases 1",
    ),
    "people with flags": (
        "home,index,infected\n"
        + "".join(f"{h},{x == 'index'},{int(x != 'NEG')}\n" for h, x in PERSONS),
        "--group-column home",
    ),
    "people without a mark for the index": (
        "home,infected\n" + "".join(f"{h},{'no' if x == 'NEG' else 'yes'}\n" for h, x in PERSONS),
        "--group-column home --index-cases 1",
    ),
}


@pytest.mark.parametrize("case", STUDIES)
def test_all_advice_leads_to_the_right_study(readings, case):
    found = readings("households", *STUDIES[case])
    assert found
    assert all(table.to_numpy().tolist() == STUDY for table in found)
    assert households(found[0]).equals(found[0])


def test_a_fit_file_takes_the_same_keys(tmp_path):
    (tmp_path / "people.csv").write_text(STUDIES["people with a status"][0])
    (tmp_path / "fit.yaml").write_text(
        "model: {general_rate: 1, recovery_rate: 1, layers: {household: {rate: 1, sizes: [1,1]}}}\n"
        "households:\n  table: people.csv\n  group_column: home\n"
        "  columns: {infected: swab, index: swab}\n  positive: {infected: POS, index: index}\n"
        "parameters: {household.rate: [0.1, 3]}\n"
    )
    study = as_problem(tmp_path / "fit.yaml").households
    assert (
        np.transpose([study.susceptibles, study.index, study.infected, study.households]).tolist()
        == STUDY
    )


PEOPLE = STUDIES["people with a status"][0]
BY_SWAB = "--group-column home --column infected=swab"


@pytest.mark.parametrize(
    ("content", "flags", "message"),
    [
        (PEOPLE, "", "--column susceptibles=COLUMN.* --group-column COLUMN"),
        (PEOPLE, "--group-column home", "--column infected=COLUMN"),
        (PEOPLE, BY_SWAB, "holds 'index', 'NEG', 'POS'.* --positive infected=VALUE"),
        (PEOPLE, f"{BY_SWAB} --positive infected=pos.", "nobody has 'pos.'"),
        (PEOPLE + "H3,NA\n", f"{BY_SWAB} --positive infected=POS", "line 17, 'swab': .* missing"),
        (PEOPLE + ",POS\n", f"{BY_SWAB} --positive infected=POS", "the household is missing"),
        (PEOPLE, f"{BY_SWAB} --positive infected=POS --index-cases 1", "'H3' has 0 infected"),
        (PEOPLE, "--group-column home --matrix infected-down", "each say what a row is"),
        ("infected,1,2\n0,2,1\n1,,0\n", "--matrix infected-down", "write 0 for no household"),
        ("infected,1,2\n0,2,1\n2,1,0\n", "--matrix infected-down", "infected is 2, but suscep"),
        ("infected,1,2,3+\n0,2,1,1\n", "--matrix infected-down", "must be one whole number"),
        ("infected,,2,3\n0,2,1,1\n", "--matrix infected-down", "the label '' must be"),
        ("0,1,2\n1,2,1\n", "--matrix infected-down", "not the header of a matrix"),
        ("a,b\n2,1\n", "--column susceptibles=a --column infected=a", "for two purposes"),
    ],
)
def test_an_unclear_study_is_refused(command, content, flags, message):
    with pytest.raises(InputError, match=message):
        command(f"households t.csv {flags}", t=content)


# What only the user knows of the files that are kept beside the checkout.
KNOWN = {
    "counts/us_year_week.csv": "--dates mmwr-weeks",
    "counts/year_and_week_swedish.csv": "--time-column år --time-column veckonr --dates iso-weeks",
    "households/row_per_person.csv": f"{BY_SWAB} --positive infected=POS",
    "households/by_age_columns.csv": " ".join(
        f"--column {role}={letter}{age}"
        for role, letter in {"susceptibles": "n", "index": "a", "infected": "j"}.items()
        for age in (1, 2)
    ),
}


def test_the_shared_tables(readings):
    folder = shared_file("inputs/misread")
    rights = json.loads((folder / "right.json").read_text())
    for name in (name for name in rights if not name.startswith("sizes")):
        kind, content, right = name.partition("/")[0], (folder / name).read_bytes(), rights[name]
        found = readings(kind, content, KNOWN.get(name, ""))
        assert found, name
        for table in found:
            read = by_start(table) if kind == "counts" else table.to_dict("records")
            assert read == right["right"], name
        if "days" in right:
            assert found[0]["days"].tolist() == right["days"]
