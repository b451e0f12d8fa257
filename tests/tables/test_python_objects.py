"""Sizes as Python users hold them: mappings, arrays, Series and DataFrames."""

import subprocess
import sys
from collections import Counter

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import epilayers
from epilayers import InputError, Layer, SizeLaw

LAW = [0.2, 0.5, 0, 0.3]
HOMES = pd.DataFrame({"hh_id": range(10), "members": [2, 4, 1, 2, 2, 4, 2, 1, 4, 2]})
PEOPLE = HOMES.loc[HOMES.index.repeat(HOMES["members"])].reset_index(drop=True).assign(age=30)
RESULT = pd.DataFrame({"size": [1, 2, 3, 4], "probability": LAW})
LONG = pd.DataFrame({"geo": list("AAABBB"), "size": [1, 2, 4] * 2, "count": [1, 1, 1, 2, 5, 3]})

PANDAS = {
    "value_counts": HOMES["members"].value_counts(),
    "shares": HOMES["members"].value_counts(normalize=True),
    "unnamed value_counts": pd.Series(HOMES["members"].tolist()).value_counts(),
    "frame's value_counts": HOMES.value_counts(["members"]),
    "groupby": HOMES.groupby("members").size(),
    "members counted": PEOPLE.groupby("hh_id").size().value_counts(),
    "from a dict": pd.Series({4: 3, 1: 2, 2: 5}),
    "nullable": HOMES["members"].astype("Int64").value_counts(),
    "floats": HOMES["members"].astype(float).value_counts(),
    "labels": pd.Series({"2 persons": 5, "1 person": 2, "4+": 3, "Total": 10}),
    "cut": pd.cut(HOMES["members"], [0, 1, 2, 3, np.inf]).value_counts(),
    "cut on the left": pd.cut(HOMES["members"], [1, 2, 3, 4, 5], right=False).value_counts(),
    "cut with its lowest": pd.cut(
        HOMES["members"], [1, 1.5, 2, 3, 4], include_lowest=True
    ).value_counts(),
    "our result": RESULT,
    "our result, sorted": RESULT.sort_values("probability"),
    "our result, filtered": RESULT[RESULT["probability"] > 0],
    "our result, indexed": RESULT.set_index("size"),
    "our column": RESULT["probability"],
    "one series of a frame": LONG[LONG["geo"] == "B"],
    "wide": pd.crosstab(
        np.array(["A"] * 10), pd.cut(HOMES["members"], [0, 1, 2, 3, 4]), dropna=False
    ),
    "a row for each home": HOMES,
    "a row for each person": PEOPLE,
}
PLAIN = {
    "mapping": {4: 30, 1: 20, 2: 50},
    "counter": Counter(HOMES["members"].to_numpy()),
    "intervals": PANDAS["cut"].to_dict(),
    "array": np.array([2, 5, 0, 3], dtype=np.uint8),
    "numpy numbers": list(np.array([2, 5, 0, 3])),
    "values": dict(enumerate(LAW)).values(),
    "yaml's exponents": ["2e5", "5e5", 0, "3e5"],
}
REFUSED = {
    "set": ({1, 2}, "must be a list"),
    "bytes": (b"12", "must be a list"),
    "boolean": (True, "must be a list"),
    "number": (3, "must be a list"),
    "index": (pd.Index([1, 2]), "must be a list"),
    "column vector": (np.ones((3, 1)), r"shape \(3, 1\)"),
    "scalar array": (np.array(3.0), r"shape \(\)"),
    "pairs": ([(1, 70), (2, 30)], "size 1 is"),
    "booleans": ([True, False], "size 1 is True"),
    "complex": (np.array([1j, 2]), "size 1 is"),
    "huge": ([10**400], "size 1 is"),
    "keys from 0": (dict(enumerate(LAW)), "20% of the weight has size 0"),
    "half a size": ({1: 1, 2.5: 1}, "'2.5' is not a size class"),
    "a size for each home": (HOMES["members"], "may hold the size of each group"),
    "an unnamed size for each home": (pd.Series([2, 4, 1, 2]), "may hold the size of each group"),
    "sizes with a gap": (pd.Series([2, None, 1], name="NP"), "may hold the size of each group"),
    "sizes by id": (PEOPLE.groupby("hh_id").size(), "indexed by 'hh_id'"),
    "ids counted": (PEOPLE["hh_id"].value_counts(), "indexed by 'hh_id'"),
    "sorted column": (RESULT.sort_values("probability")["probability"], "filtered or sorted"),
    "filtered column": (RESULT[RESULT["probability"] > 0]["probability"], "filtered or sorted"),
    "sliced column": (RESULT["probability"][1:], "filtered or sorted"),
    "filtered counts": (LONG[LONG["geo"] == "B"]["count"], "filtered or sorted"),
    "counts from 0": (pd.Series([0, 0, 0, 1, 1, 2]).value_counts(), "filtered or sorted"),
    "two levels": (LONG.set_index(["geo", "size"])["count"], "several levels"),
    "class numbers": (pd.Series([1, 1, 2], name="size_band").value_counts(), "class numbers"),
    "people by size": (PEOPLE.groupby("members").size().rename("people"), "counts='people'"),
    "two series": (LONG, r"where=\{'geo': 'A'\}"),
    "a missing weight": (pd.Series({1: 2, 2: None}), "missing"),
    "empty series": (pd.Series([], dtype=float), "Series"),
    "empty frame": (pd.DataFrame(), "empty"),
}


@pytest.mark.parametrize("name", PANDAS | PLAIN)
def test_sizes_are_read_by_their_keys(name):
    given = (PANDAS | PLAIN)[name]
    assert_allclose(SizeLaw(given).probabilities, LAW)
    assert_allclose(Layer(rate=1, sizes=given).sizes.probabilities, LAW)
    if name in PANDAS:
        assert_allclose(epilayers.sizes(given)["probability"], LAW)


@pytest.mark.parametrize("name", REFUSED)
def test_anything_else_is_refused(name):
    given, cause = REFUSED[name]
    with pytest.raises(InputError, match=cause):
        SizeLaw(given)
    with pytest.raises(InputError, match=cause):
        Layer(rate=1, sizes=given)


def test_text_is_no_law_and_a_list_is_no_table():
    with pytest.raises(InputError, match="must be a list"):
        SizeLaw("123")
    with pytest.raises(InputError, match="a path, a DataFrame or a Series"):
        epilayers.sizes([1, 2])
    with pytest.raises(InputError, match="sheet applies to a file"):
        epilayers.sizes(RESULT, sheet="A")


def test_the_advice_on_a_series_works():
    by_size = LONG[3:].set_index("size")["count"].rename_axis("NP")
    for given in (
        by_size.rename_axis("size"),
        PEOPLE.groupby("hh_id").size().rename("size").value_counts(),
        RESULT["probability"].tolist(),
    ):
        assert_allclose(SizeLaw(given).probabilities, LAW)


@pytest.mark.parametrize(
    ("table", "options"),
    [
        (LONG, {"where": {"geo": "B"}}),
        (LONG.set_index(["geo", "size"])["count"], {"where": {"geo": "B"}}),
        (HOMES["members"], {"rows": "groups"}),
        (PEOPLE["members"], {"rows": "people"}),
        (PEOPLE["hh_id"], {"group_column": "hh_id"}),
        (PEOPLE["members"].value_counts(), {"counts": "people"}),
        (pd.Series({"S": 2, "M": 5, "L": 3}), {"classes": {"S": 1, "M": 2, "L": "4+"}}),
    ],
)
def test_options_apply_to_pandas_objects(table, options):
    assert_allclose(epilayers.sizes(table, **options)["probability"], LAW)


def test_a_result_goes_into_a_layer_whole():
    result = epilayers.sizes(pd.Series({"1-9": 7, "10-2500": 1}), cap=2100)
    law = SizeLaw(result["probability"].to_numpy())
    assert Layer(rate=1, sizes=result).sizes == law == SizeLaw(result["probability"])


def test_a_mapping_is_taken_as_written():
    assert SizeLaw({1: 1, 99: 1}).mean == 50


def test_a_mapping_does_not_import_pandas():
    code = "import sys, epilayers; epilayers.SizeLaw({1: 2}); sys.exit('pandas' in sys.modules)"
    subprocess.run([sys.executable, "-c", code], check=True)


def test_the_first_releases_forms_of_weights_keep_their_meaning(caplog):
    assert SizeLaw(np.arange(1, 5) == 4).probabilities.tolist() == [0, 0, 0, 1]
    assert_allclose(SizeLaw(pd.Series([70, 20, 10], name="homes")).probabilities, [0.7, 0.2, 0.1])
    assert "read as the weights of sizes 1 to 3" in caplog.text
