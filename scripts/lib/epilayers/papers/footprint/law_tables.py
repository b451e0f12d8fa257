"""The tables that describe the size laws."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from epilayers.model.laws.law import SizeLaw
from epilayers.model.on_site import on_site
from epilayers.papers.parts import Parts

_MOMENTS = ("least_mean", "greatest_mean", "least_variance", "greatest_variance")
_HEADCOUNT_SIZES = 50


def law_tables(
    households: SizeLaw,
    workplaces: SizeLaw,
    sets: Mapping[str, Sequence[SizeLaw]],
    published: Mapping[str, Any],
) -> dict[str, Parts]:
    everything = {"households": [households], "workplaces": [workplaces], **sets}
    laws = pd.DataFrame(
        (name, index, law.mean, law.variance, law.largest)
        for name, members in everything.items()
        for index, law in enumerate(members)
    ).set_axis(["set", "law", "mean", "variance", "largest"], axis=1)
    summary = laws.groupby("set", sort=False).agg(
        laws=("law", "size"),
        largest=("largest", "max"),
        least_mean=("mean", "min"),
        greatest_mean=("mean", "max"),
        least_variance=("variance", "min"),
        greatest_variance=("variance", "max"),
    )
    printed = pd.DataFrame(published["size_laws"], index=_MOMENTS).T.add_prefix("printed_")
    shares = {
        "share_of_groups": workplaces.probabilities,
        "share_of_people": workplaces.size_biased,
    }
    return {
        "size_laws": {"": summary.join(printed).reset_index(), "moments": laws},
        "workplace_sizes": {"": pd.DataFrame({"size": workplaces.sizes, **shares})},
        "telework_headcount": {"": _headcount(published["telework"])},
    }


def _headcount(parameters: Mapping[str, float]) -> pd.DataFrame:
    sizes, tables = np.arange(1, _HEADCOUNT_SIZES + 1), []
    for strategy, parameter in parameters.items():
        kept = on_site(strategy, parameter, _HEADCOUNT_SIZES)
        columns = {"size": sizes, "on_site": kept, "at_home": sizes - kept}
        tables.append(pd.DataFrame({"strategy": strategy, "parameter": parameter, **columns}))
    return pd.concat(tables)
