"""The heat maps show each error of the table at its own overlap and degree."""

from itertools import product

import pandas as pd

from epilayers.plots.slides.network import error


def test_each_cell_stands_at_its_labels_on_one_scale():
    keys = product(["flu"], ["peak_size", "final_size"], [0.0, 0.25], [5.0, 20.0, 49.0])
    table = pd.DataFrame(keys, columns=["disease", "outcome", "overlap", "mean_degree"])
    table["error"] = (table.index - 8) / 100
    for axes, outcome in zip(error(table).axes[:2], ("peak_size", "final_size"), strict=True):
        across = {x.get_position()[0]: x.get_text() for x in axes.get_xticklabels()}
        down = {y.get_position()[1]: y.get_text() for y in axes.get_yticklabels()}
        shown = {
            (across[x], down[y]): t.get_text() for t in axes.texts for x, y in [t.get_position()]
        }
        assert shown == {
            (f"{row.overlap:g}", f"{row.mean_degree:g}"): f"{row.Index - 8}.0".replace("-", "−")
            for row in table[table.outcome == outcome].itertuples()
        }
        assert axes.collections[0].get_clim() == (-8, 8)
