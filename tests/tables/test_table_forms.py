"""Each way of writing a table gives the law of the clean one."""

import gzip
import io
import logging

import numpy as np
import openpyxl
import pytest
from numpy.testing import assert_allclose

from epilayers import InputError, Model
from epilayers.tables.sizes.classes import parse_class

LAW = [0.5, 0.3, 0.15, 0.05]
FORMS = {
    "no header": "1,50\n2,30\n3,15\n4,5",
    "weights first": "count,size\n50,1\n30,2\n15,3\n5,4\n",
    "unsorted": "size,n\n3,15\n1,50\n4,5\n2,30\n",
    "percent signs": "size;share\n1;50,0 %\n2;30,0 %\n3;15,0 %\n4;5,0 %\n",
    "thousands": 'size,n\n1,"5,000,000"\n2,"3,000,000"\n3,"1,500,000"\n4,"500,000"\n',
    "thin spaces": "taille;ménages\n1;5\u202f000\n2;3\u202f000\n3;1\u202f500\n4;500\n",
    "row numbers": ",size,n\n0,1,50\n1,2,30\n2,3,15\n3,4,5\n",
    "aligned": "Size        Households\n1 person    50\n2 persons   30\n3 persons   15\n4+    5\n",
    "numpy": "# size n\n1.000e+00 5.0e-01\n2.000e+00 3.0e-01\n3.000e+00 1.5e-01\n4.0e+00 5e-2\n",
    "excel hint": "sep=;\nsize;n\n1;50\n2;30\n3;15\n4;5\n",
    "size zero": "size,n\n0,4\n1,50\n2,30\n3,15\n4,5\n",
    "flags": "size\t2018\n1\t50 e\n2\t30 e\n3\t15\n4+\t5 u\n",
    "title and notes": "Table 3. Households, 2018\n\nsize,n\n1,50\n2,30\n,\n3,15\n4,5\nTotal,100\n"
    "Mean,1.75\n\nSource: census of 2018\n",
    "census title": "Population and housing census\nsize,n\n1,50\n2,30\n3,15\n4,5\n",
    "unknown size": "size,n\n1,50\n2,30\n3,15\n4,5\nNot stated,4\nTotal,104\n",
    "wide": "Region,Total,1 person,2 persons,3 persons,4 or more,Mean size\nA,100,50,30,15,5,1.8\n",
    "wide and bare": "1,2,3,4\n50,30,15,5\n",
    "open upper bound": "from,to,n\n1,1,50\n2,2,30\n3,3,15\n4,,5\n",
}


def workbook(**sheets):
    book, file = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(file)
    return file.getvalue()


@pytest.mark.parametrize("form", FORMS)
def test_form(read, form):
    assert_allclose(read(FORMS[form]), LAW)


@pytest.mark.parametrize(
    ("label", "bounds"),
    {
        "3": (3, 3),
        "3.0": (3, 3),
        "10–19": (10, 19),
        "10 to 19 employees": (10, 19),
        "De 10 à 19 salariés": (10, 19),
        "10 bis unter 20": (10, 19),
        "[10, 20)": (10, 19),
        "Small (10-49)": (10, 49),
        "1 000 - 4 999": (1000, 4999),
        "<5": (1, 4),
        "5 or fewer": (1, 5),
        "500+": (500, None),
        "GE6": (6, None),
        "GE6:6 persons or more": (6, None),
        "more than 5": (6, None),
        "Two-person households": (2, 2),
        "6 Personen und mehr": (6, None),
        "2.5": None,
        "19-10": None,
        "3 adults": None,
        "1.000": None,
    }.items(),
)
def test_label(label, bounds):
    assert parse_class(label) == bounds


def test_gzip(read):
    assert_allclose(read(gzip.compress(FORMS["unsorted"].encode())), LAW)


def test_eurostat_tsv(read):
    rows = [
        f"A,{size},{country}\t{weight} \t{other} e"
        for country, weights in (("DE", [1, 1, 1, 1]), ("FR", [50, 30, 15, 5]))
        for size, weight, other in zip([1, 2, 3, "GE4"], weights, [4, 3, 2, 1], strict=True)
    ]
    table = "\n".join(["freq,n_person,geo\\TIME_PERIOD\t2018 \t2019 ", *rows])
    assert_allclose(read(table, where={"geo": "FR"}, weight_column="2018"), LAW)


def test_a_region_written_once_covers_the_rows_below(read):
    table = "region,size,n\nNorth,1,1\n,2,1\nSouth,1,3\n,2,1\n"
    assert_allclose(read(table, where={"region": "South"}), [0.75, 0.25])


def test_workbook_finds_its_one_table_and_asks_between_two(read):
    table = [["Households"], [], ["size", "share"], *enumerate(LAW, 1)]
    assert_allclose(read(workbook(Notes=[["About this file"]], Data=table)), LAW)
    both = workbook(Old=[[1, 1], [2, 1]], New=table)
    with pytest.raises(InputError, match="--sheet Old"):
        read(both)
    assert_allclose(read(both, sheet="New"), LAW)


def test_counts_of_people(read):
    assert_allclose(read("size,persons\n1,50\n2,60\n3,45\n4,20\n", counts="people"), LAW)


def test_the_cap_is_reported(read, caplog):
    with caplog.at_level(logging.INFO, "epilayers"):
        assert_allclose(read("size,n\n1-2,20\n8,10\n", cap=4), [0.25, 0.25, 0, 0.5])
    assert "72.7% of people are in groups above the cap" in caplog.text
    assert "no class covers the sizes '3-7'" in caplog.text


@pytest.mark.parametrize(
    "entry",
    [
        "data/one.csv",
        "{table: data/coded.csv, classes: {A: 1, B: 2, C: 3, D: 4+}}",
        "{table: data/two.csv, where: {year: 2018}}",
        "{1: 50, 2: 30, 3: 15, 4+: 5}",
    ],
)
def test_model_file_entry(tmp_path, entry):
    (tmp_path / "data").mkdir()
    (tmp_path / "data/one.csv").write_text(FORMS["unsorted"])
    (tmp_path / "data/coded.csv").write_text("A,B,C,D\n50,30,15,5\n")
    rows = [f"2018,{size},{share}\n2019,{size},1" for size, share in enumerate(LAW, 1)]
    (tmp_path / "data/two.csv").write_text("\n".join(["year,size,n", *rows]))
    file = tmp_path / "model.yaml"
    file.write_text(
        f"general_rate: 1\nrecovery_rate: 1\nlayers:\n  home:\n    rate: 1\n    sizes: {entry}\n"
    )
    assert np.allclose(Model.load(file).layers["home"].sizes.probabilities, LAW)
