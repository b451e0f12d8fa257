"""The paper's claims, judged on the tables of this build."""

from collections.abc import Iterator, Mapping
from itertools import chain
from typing import Any

from epilayers.papers.claims import Claim
from epilayers.papers.footprint.printed_claims import printed_claims
from epilayers.papers.footprint.reduction_claims import reduction_claims
from epilayers.papers.footprint.structure_claims import structure_claims
from epilayers.papers.parts import Tables
from epilayers.papers.questions.moment_ratio import moment_claims
from epilayers.papers.verdicts import on_design


def footprint_claims(
    tables: Tables, published: Mapping[str, Any], config: Mapping[str, Any]
) -> Iterator[Claim]:
    """``tables`` are named by the stems of their files; "limits" are the threshold scenarios'."""
    claims = (
        structure_claims(tables),
        moment_claims(tables["moment_ratio.fits"]),
        reduction_claims(tables),
        printed_claims(tables),
    )
    # The number of laws in a set is only the scale.
    law_sets = {name: {**laws, "count": None} for name, laws in config["law_sets"].items()}
    return on_design(chain(*claims), published["design"], {**config, "law_sets": law_sets})
