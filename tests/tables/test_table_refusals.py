"""A table that can be read in two ways, or in none, gets a message with a cause and a cure."""

import gzip
import re
import shlex

import pytest

from epilayers import InputError, Model
from epilayers.cli.main import main
from epilayers.tables import grid, reader

# The table, what the message says, and the flags in it that settle the matter. Where
# only the user can know the value, the message has the capitals and the user gives what follows.
UNCLEAR = [
    ("geo,size,n\nFR,1,3\nFR,2,1\nDE,1,1\nDE,2,1\n", "several series", "--where geo=FR"),
    ("region,1,2,3\nNorth,3,1,0\nSouth,1,1,1\n", "several series", "--where region=North"),
    ("size,urban,rural\n1,3,1\n2,1,1\n", "several columns", "--weight-column COLUMN=urban"),
    ("size,n\n1,3\n2,1\n1-2,4\n", "overlap", "--skip 1-2"),
    ("size,n\n1,3\n2,1\n3,:\n", "line 4: the weight of '3' is missing", "--skip LABEL=3"),
    ("size,n\n1,3\n2,1\n3,\n", "line 4: the weight of '3' is missing", "--skip LABEL=3"),
    ("size,n\n1,3\n2,1\nothers,7\n", "'others' is not a size class", "--skip LABEL=others"),
    ("size,n\n1,3\n2,1\nTotal,9\n", "the classes add up to 4", "--skip LABEL=Total"),
    ("size;n\n1;1.500\n2;500\n", "decimal mark", "--decimal ,"),
    ("size,employees\n1,3\n2,2\n", "count people", "--counts people"),
    ("Population by household size\nsize,2018\n1,3\n2,2\n", "count people", "--counts people"),
    ("Persons in households\n\narea,1,2,3\nA,3,2,0\n", "count people", "--counts people"),
    ("1:3\n2:1\n", "two columns", "--separator :"),
]

WRONG = [
    (b"", "empty"),
    (b"size,n\n", "no row has both a size"),
    (b"size,n\n1,0\n2,0\n", "the law is empty"),
    (b"size,n\n1,3\n2,-1\n", "line 3: the weight is '-1'"),
    (b"size,n\n1,3\n2,1e999\n", "line 3: the weight is '1e999'"),
    (b"size,n\n1,3\n2,NaN\n", "line 3: the weight of '2' is missing"),
    (b"size,n\n1,3\n2,1\n2,5\n", "repeated (line 3 and line 4)"),
    (b"size,n\n1,3\n2.5,1\n", "'2.5' is not a size class"),
    (b"size,n\n1-5,3\n5-10,1\n", "overlap"),
    (b"size,n\n04-Jan,3\n09-May,1\n20-49,1\n", "looks like a date"),
    (b"size,n\n1,0,5\n2,0,5\n", "line 2 has 3 cells"),
    (b"size;n\n1;0.5\n2;0,25\n", "different decimal marks"),
    (b"size,n\n1,50%\n2,0.5\n", "only some weights are percentages"),
    (b"size,cumulative\n1,50\n2,100\n", "cumulative"),
    (b'size,n\n1,3\n2,1\n3,"4\n', "quotation mark"),
    (b"%PDF-1.7", "a PDF document"),
    (b"PK\x03\x04 cut short", "damaged"),
    (gzip.compress(b"1,3\n2,1\n", mtime=0)[:-9], "damaged"),
]


@pytest.mark.parametrize(("text", "cause", "cure"), UNCLEAR)
def test_the_advice_in_a_message_works(tmp_path, capsys, text, cause, cure):
    (table := tmp_path / "table.csv").write_text(text)
    assert main(["sizes", str(table)]) == 2
    message = capsys.readouterr().err
    assert all(
        part in message for part in (str(table), cause, re.sub(r"(LABEL|COLUMN)=.*", r"\1", cure))
    )
    assert main(["sizes", str(table), *shlex.split(re.sub("(LABEL|COLUMN)=", "", cure))]) == 0
    assert capsys.readouterr().out == "size,probability\n1,0.75\n2,0.25\n"


@pytest.mark.parametrize(("content", "cause"), WRONG)
def test_a_wrong_table_is_refused(read, content, cause):
    with pytest.raises(InputError) as refusal:
        read(content)
    assert cause in str(refusal.value)


def test_a_row_that_one_series_lacks_is_missing(read):
    table = "geo,size,n\nA,1,5\nA,2,4\nA,3,1\nB,1,5\nB,2,4\n"
    with pytest.raises(InputError, match="no value for '3'"):
        read(table, where={"geo": "B"})


def test_a_model_file_gets_its_advice_as_keys(tmp_path):
    (tmp_path / "t.csv").write_text(UNCLEAR[0][0])
    file = tmp_path / "model.yaml"
    file.write_text("{general_rate: 1, recovery_rate: 1, layers: {home: {rate: 1, sizes: t.csv}}}")
    with pytest.raises(InputError) as refusal:
        Model.load(file)
    assert "layers.home.sizes" in str(refusal.value)
    assert 'sizes: {table: "t.csv", where: {geo: "FR"}}' in str(refusal.value)


def test_limits_on_size(read, monkeypatch):
    with pytest.raises(InputError, match="rows"):
        read("1,1\n" * (grid.MAX_ROWS + 1))
    with pytest.raises(InputError, match="columns"):
        read("1,1\n2,1" + "," * grid.MAX_COLUMNS)
    monkeypatch.setattr(reader, "MAX_TABLE_BYTES", 2**20)
    with pytest.raises(InputError, match="larger than the limit of 1 MiB"):
        read(b" " * 2**21)
    with pytest.raises(InputError, match="unpacks to more than the limit of 1 MiB"):
        read(gzip.compress(b" " * 2**21))


def test_a_huge_class_costs_no_memory(read):
    assert len(read("size,n\n1-9,5\n10-900000000,1\n")) == 50
