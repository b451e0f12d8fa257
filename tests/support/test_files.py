"""Tables on disk."""

import pandas as pd
import pytest

from epilayers.support.files import read_table, write_table

NAMES = ["=1+1", "+x", "-x", "@x", "'x", " =x", "plain"]


@pytest.mark.parametrize("dtype", [object, "string", "category"])
def test_no_name_is_a_formula_in_a_spreadsheet_and_each_reads_back(tmp_path, dtype):
    table = pd.DataFrame({"=name": pd.Series(NAMES, dtype=dtype), "value": -1.5})
    write_table(table, tmp_path / "table.csv")
    assert (tmp_path / "table.csv").read_text().splitlines() == [
        "'=name,value",
        *(f"'{name},-1.5" for name in NAMES[:-1]),
        "plain,-1.5",
    ]
    assert read_table(tmp_path / "table.csv").to_dict("list") == table.to_dict("list")
