"""Join each stage's rows into the table of claims and the table of findings."""

from collections.abc import Iterable

import pandas as pd

from epilayers.papers.claims import Verdict, claims_table
from epilayers.support.files import PathLike, read_table

_FINDING = {
    "claim": "finding",
    "source": "source",
    "reproduced": "result",
    "criterion": "method",
    "figure": "figure",
}


def join_claims(parts: Iterable[PathLike]) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The claims and the findings. With no part, only their headers are left."""
    tables = [read_table(part, as_text=True) for part in parts]  # so that 0.50 stays 0.50
    rows = pd.concat([claims_table([]), *tables], ignore_index=True)
    found = rows.verdict == Verdict.FINDING
    return rows[~found], rows.loc[found, list(_FINDING)].rename(columns=_FINDING)
