"""A model file takes its contacts and compositions from tables, and is saved without them."""

import numpy as np
import pandas as pd
import pytest

from epilayers import InputError, Layer, Model, compositions
from epilayers.model.people_tables import people_of

FILES = {
    "matrix.csv": ",0-9,10-19,20+\n0-9,4,2,3\n10-19,1.5,6,2\n20+,0.25,0.5,7\n",
    "ages.csv": "age,M,F\n0-9,40,60\n10-19,200,100\n20+,300,300\n",
    "homes.csv": "Children,adult,weight\n0,1,5\n2,2,5\n",
}
DISEASE = "general_rate: 1\nrecovery_rate: 1\n"
KINDS = "kinds: {adult: {ages: [20, null]}, child: {ages: [0, 19], susceptibility: 0.5}}\n"
CONTACTS = """contacts:
  table: matrix.csv
  rows: participants
  population: {table: ages.csv, count_column: [M, F]}
"""
HOMES = "layers: {home: {rate: 1, compositions: {table: homes.csv, columns: {child: Children}}}}\n"


@pytest.fixture
def load(tmp_path):
    for name, content in FILES.items():
        (tmp_path / name).write_text(content)

    def load(text):
        (tmp_path / "model.yaml").write_text(DISEASE + text)
        return Model.load(tmp_path / "model.yaml")

    return load


def test_contacts_give_the_matrix_and_the_shares(load, caplog):
    model = load(KINDS + CONTACTS)
    assert model.contacts["child"] == pytest.approx({"child": 7.125, "adult": 2.25})
    assert model.contacts["adult"] == pytest.approx({"child": 0.75, "adult": 7})
    assert model.arrays.people.share == pytest.approx([0.6, 0.4])
    assert model.kinds["child"].susceptibility == 0.5
    assert not caplog.text
    bands = load(CONTACTS)
    assert bands.kinds["age_10"].ages == [10, 19]
    assert bands.arrays.people.share == pytest.approx([0.1, 0.3, 0.6])


def test_compositions_set_the_shares_and_the_saved_model_needs_no_table(load, tmp_path, caplog):
    model = load(KINDS + CONTACTS + HOMES)
    assert model.arrays.people.share == pytest.approx([0.6, 0.4])
    assert model.layers["home"].sizes.probabilities.tolist() == [0.5, 0, 0, 0.5]
    assert "counts the contacts at home, school and work a second time" in caplog.text
    caplog.clear()
    assert load(KINDS + CONTACTS + "  settings: other\n" + HOMES) == model
    assert not caplog.text
    model.save(tmp_path / "elsewhere" / "saved.yaml")
    assert Model.load(tmp_path / "elsewhere" / "saved.yaml") == model

    frame = compositions(tmp_path / "homes.csv", columns={"child": "Children", "adult": "adult"})
    for layer in (
        {"compositions": frame},
        dict(Layer(rate=1, compositions=frame.to_dict("records"))),
    ):
        again = model.replace(layers={"home": layer | {"rate": 1}})
        assert np.array_equal(again.arrays.layers[0].compositions, [[1, 0], [2, 2]])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (KINDS + "contacts: matrix.csv", 'contacts: {table: "matrix.csv", rows: "participants"}'),
        (KINDS + CONTACTS.replace("rows", "row"), "contacts: unknown key 'row'"),
        (KINDS + CONTACTS.replace(", count_column: [M, F]", ""), "population: {table: .*count_col"),
        (KINDS + CONTACTS.replace("ages.csv", "none.csv"), "contacts: .*none.csv: cannot be read"),
        ("kinds: {a: {share: 1}}\n" + CONTACTS, "no ages are given for 'a'"),
        (KINDS + "layers: {home: {rate: 1, compositions: homes.csv}}", '{child: "COLUMN"}'),
        (HOMES, "layers.home.compositions count people by kind"),
    ],
)
def test_a_refusal_names_the_file_and_the_key(load, text, message):
    with pytest.raises(InputError, match=f"model.yaml: .*{message}"):
        load(text)


def test_what_people_prints_is_a_model_of_the_same_people(load, command):
    table = "age,home,school\n30,a,\n9,a,s\n8,a,s\n41,b,s\n70,c,\n"
    printed = command("people p.csv --kind adult=20+ --kind child=0-19", p=table)
    model = load(printed.replace("  home:\n", "  home:\n    rate: 1\n") + "    rate: 1\n")
    assert model.arrays.people.share == pytest.approx([0.6, 0.4])
    assert model.arrays.layers[1].members == pytest.approx([1 / 3, 1])
    renamed = pd.read_csv("p.csv").rename(columns={"home": "hh"})
    for source in ("p.csv", {"table": renamed, "columns": {"home": "hh"}}):
        found = people_of(model, source)
        assert found.kind.tolist() == [0, 1, 1, 0, 0]
        assert found.groups.tolist() == [[0, 0, 0, 1, 2], [-1, 0, 0, 0, -1]]
