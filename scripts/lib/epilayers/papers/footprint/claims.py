"""The paper's claims, judged on the tables of this build."""

from collections.abc import Iterator, Mapping
from itertools import chain
from typing import Any

from epilayers.papers.claims import Claim
from epilayers.papers.footprint.printed_claims import printed_claims
from epilayers.papers.footprint.reduction_claims import reduction_claims
from epilayers.papers.footprint.structure_claims import structure_claims
from epilayers.papers.parts import Tables
from epilayers.papers.verdicts import on_design


def footprint_claims(
    tables: Tables, published: Mapping[str, Any], design: Mapping[str, Any]
) -> Iterator[Claim]:
    """``tables`` are named by the stems of their files; "limits" are the threshold scenarios'."""
    claims = structure_claims(tables), reduction_claims(tables), printed_claims(tables, published)
    return on_design(chain(*claims), published["design"], design)
