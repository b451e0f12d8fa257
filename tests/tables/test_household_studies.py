"""Household studies, by outcome or by household, with numbers of our own."""

import dataclasses
import io

import numpy as np
import pandas as pd
import pytest

from epilayers import InputError
from epilayers.tables.households import HouseholdOptions, read_households
from shared_data import shared_file

STUDY = "susceptibles,index,infected,households\n2,1,0,12\n2,1,2,4\n3,1,1,7\n3,2,3,1\n"
OUTCOMES = [[2, 1, 0, 12], [2, 1, 2, 4], [3, 1, 1, 7], [3, 2, 3, 1]]
FRAME = pd.read_csv(io.StringIO(STUDY))
EACH = FRAME.loc[FRAME.index.repeat(FRAME.households)].drop(columns="households")[::-1]


@pytest.fixture
def study(tmp_path):
    def read(content, **options):
        if isinstance(content, str):
            (tmp_path / "study.csv").write_text(content)
            content = tmp_path / "study.csv"
        found = read_households(content, HouseholdOptions(**options))
        return np.column_stack(dataclasses.astuple(found)).tolist()

    return read


FORMS = {
    "by outcome": STUDY,
    "by household": EACH.to_csv(),
    "numbered households": EACH.set_axis([f"#{n}" for n in range(24)]).to_csv(index_label="id"),
    "a frame": FRAME[FRAME.columns[::-1]].astype(float),
    "a frame by household": EACH.assign(household_id=range(24)),
    "value_counts": EACH.value_counts(),
    "groupby": EACH.groupby(list(EACH.columns)).size(),
    "titles and notes": "A study\n" + STUDY.title().replace(",", ";") + "Total;;;24\nSee p. 3\n",
    "units and a fence": "```\n" + STUDY.replace("\n", "\n(people),,,(homes)\n", 1) + "```\n",
    "outcomes that nobody had": STUDY + "3,1,0,0\n",
    "a name like a note's": FRAME.set_axis(["Source A"] * 4).to_csv(),
}  # fmt: skip


@pytest.mark.parametrize("form", FORMS)
def test_a_study_is_read_in_each_form(study, caplog, form):
    assert study(FORMS[form]) == OUTCOMES
    assert not caplog.text


def test_without_index_cases_there_are_none(study):
    assert study("infected,susceptibles\n1,3\n0,2\n1,3\n") == [[2, 0, 0, 1], [3, 0, 1, 2]]


def test_what_is_pooled_or_left_out_is_said(study, caplog):
    seasons = pd.concat({1977: FRAME, 1980: FRAME}, names=["season", None])
    assert study(seasons, where={"season": 1980}) == OUTCOMES
    assert not caplog.text
    assert study(seasons) == [[*row[:3], 2 * row[3]] for row in OUTCOMES]
    assert "'season' are not used" in caplog.text
    assert "are added up" in caplog.text
    assert study(STUDY + "0,1,0,9\n") == OUTCOMES
    assert "without a susceptible (9)" in caplog.text
    assert study(FORMS["a name like a note's"] + "Total,10,5,6,24\n") == OUTCOMES
    assert "totals and means are left out" in caplog.text
    study("susceptibles,infected\n1,0\n1,1\n2,0\n2,1\n2,2\n3,0\n")
    assert "no two have the same outcome" in caplog.text


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("2,1,2,4", "2,1,3,4", "line 3: infected is 3, but susceptibles is 2"),
        ("2,1,2,4", "2,1,2,0.4", "line 3, households: the value is 0.4; it must be a whole"),
        ("2,1,2,4", "2,-1,2,4", "line 3, index: the value is -1"),
        ("2,1,2,4", "2,1,,4", "line 3, infected: the value is missing"),
        ("2,1,2,4", "#DIV/0!,1,2,4", "line 3, susceptibles: the value is missing"),
        ("2,1,0,12", "#N/A,1,0,12", "line 2, susceptibles: the value is missing"),
        ("2,1,2,4", "5+,1,2,4", r"'5\+' is not a number"),
        ("2,1,2,4", "2,1,2,4%", "percentage"),
        ("2,1,2,4", "2,1,2,4,000", "line 3 has 5 cells"),
        ("2,1,2,4", "20000,1,2,4", "the limit is 10,000"),
        ("households", "housholds", "'housholds' would be ignored.*{households: .housholds.}"),
        ("households", "n", "'n' would be ignored"),
        ("households", "Freq", "'Freq' would be ignored"),
        ("index", "indx", 'columns: {index: "indx"}'),
        ("index", "primary_cases", 'columns: {index: "primary_cases"}'),
        ("susceptibles", "susceptible", 'columns: {susceptibles: "COLUMN"}'),
        ("susceptibles", "size", "there is no column 'susceptibles' among 'size'"),
        ("index", "infected", "columns 2, 3 are all called 'infected'; keep one"),
        ("susceptibles,index,infected,households\n", "", "no header"),
        (STUDY.partition("\n")[2], "2,1,0,0\n", "no household with a susceptible"),
    ],
)
def test_a_refusal_names_its_cause(study, old, new, message):
    with pytest.raises(InputError, match=f"study.csv: .*{message}"):
        study(STUDY.replace(old, new))


@pytest.mark.parametrize("rows", [slice(None), slice(None, None, -2)])
def test_row_numbers_are_not_index_cases(study, rows):
    with pytest.raises(InputError, match="'index' numbers the rows"):
        study(EACH.drop(columns="index").reset_index(drop=True)[rows].reset_index())


@pytest.mark.parametrize(("name", "total"), [("tecumseh", 567), ("common_cold", 756)])
def test_the_published_studies(study, name, total):
    path = shared_file(f"inputs/households_{name}.csv")
    rows = pd.read_csv(path).reindex(columns=FRAME.columns, fill_value=0).query("households > 0")
    assert study(path) == sorted(rows.to_numpy().tolist())
    assert rows.households.sum() == total
