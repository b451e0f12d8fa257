"""The limit paper's claims, judged on the tables of this build."""

from collections.abc import Iterator, Mapping
from itertools import chain
from typing import Any

from epilayers.papers.claims import Claim
from epilayers.papers.limit import course_claims, printed_claims
from epilayers.papers.parts import Tables
from epilayers.papers.verdicts import on_design


def limit_claims(
    tables: Tables, published: Mapping[str, Any], config: Mapping[str, Any]
) -> Iterator[Claim]:
    """``tables`` are named as the inputs of the rule."""
    small = config["setting"]["population"] < published["population"]
    claims = chain(
        [course_claims.accordance(tables["runs"], tables["limit"], small)],
        course_claims.convergence(tables["convergence"]),
        course_claims.single_case(tables["single_runs"], tables["single_curves"], small),
        course_claims.edge_based(tables["edge_based"]),
        [course_claims.recovery_sign(tables["edge_based"], config["setting"]["recovery_rate"])],
        printed_claims.scenarios(tables["scenarios"]),
        [printed_claims.scanned_horizon(tables["scenarios"], **published["scanned_horizon"])],
        printed_claims.runtimes(
            tables["ratios"], tables["edge_based_runtime"], published["runtimes"]
        ),
    )
    return on_design(claims, published["design"], _design(config))


def _design(config: Mapping[str, Any]) -> dict[str, Any]:
    """The config under the keys of the published design."""
    return {
        **config["setting"],
        **config["comparison"],
        "epidemics": [epidemic["rates"] for epidemic in config["comparison"]["epidemics"]],
        "single_case": {key: config["single_case"][key] for key in ("rates", "epsilon", "align")},
        "scenarios": {"epsilon": config["scenarios"]["epsilon"]},
    }
