"""Fill ``page.html`` with the claims, figures and tables of a build.

The template escapes everything but captions, so a user's names stay plain text.
"""

import platform
import re
from collections import Counter
from collections.abc import Mapping, Sequence
from importlib.metadata import version
from pathlib import Path
from typing import Any

import jinja2
import yaml
from docutils.core import publish_parts
from markupsafe import Markup

from epilayers import __version__
from epilayers.papers.catalog import PAPERS, Figure
from epilayers.pipeline.report.attachments import attach_picture, attach_table
from epilayers.support.files import PathLike

TEMPLATE = Path(__file__).with_name("page.html")

_FIGURE_ROWS, _TABLE_ROWS = 5, 25
_LIBRARIES = ("snakemake", "numba", "numpy", "scipy", "pandas", "matplotlib", "SALib")
_SOURCES = {
    "footprint": "V. Bansaye, F. Deslandes, M. Kubasch and E. Vergu, The epidemiological footprint "
    "of contact structures in models with two levels of mixing, J. Math. Biol. (2024), "
    "doi:10.1007/s00285-024-02147-z.",
    "limit": "M. Kubasch, Large population limit for a multilayer SIR model including households "
    "and workplaces, arXiv:2305.17064.",
    "slides": "M. Kubasch, PhD defence (2024): sensitivity analysis and generalised network.",
}


def render(
    *,
    claims: PathLike,
    figures: Sequence[Figure],
    captions: Sequence[PathLike],
    tables: Sequence[PathLike],
    config: Mapping[str, Any],
) -> str:
    """The page. ``captions`` has a file of reStructuredText for each figure."""
    papers: dict[str, list[dict[str, Any]]] = {paper: [] for paper in PAPERS}
    for figure, caption in zip(figures, captions, strict=True):
        papers[figure.paper].append(
            {
                "name": figure.name,
                "number": figure.number,
                "title": figure.title,
                "caption": _caption(caption),
                "picture": attach_picture(f"results/figures/{figure.name}.png"),
                "tables": [attach_table(table, _FIGURE_ROWS) for table in figure.tables],
            }
        )
    claimed = attach_table(claims)
    environment = jinja2.Environment(
        autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.filters["rounded"] = _rounded
    return environment.from_string(TEMPLATE.read_text(encoding="utf-8")).render(
        claims=claimed,
        verdicts=Counter(row[-1] for row in claimed.rows),
        papers=[
            {"key": key, "name": PAPERS[key], "source": _SOURCES.get(key), "figures": entries}
            for key, entries in papers.items()
            if entries
        ],
        tables=[attach_table(table, _TABLE_ROWS) for table in tables],
        seed=config["seed"],
        config=yaml.safe_dump(
            dict(config), sort_keys=False, default_flow_style=None, allow_unicode=True, width=100
        ),
        versions={
            "epilayers": __version__,
            "Python": platform.python_version(),
            **{library: version(library) for library in _LIBRARIES},
        },
    )


def _caption(path: PathLike) -> Markup:
    settings = {"raw_enabled": False, "file_insertion_enabled": False, "doctitle_xform": False}
    text = Path(path).read_text(encoding="utf-8")
    return Markup(
        publish_parts(text, str(path), writer="html5", settings_overrides=settings)["body"]
    )


def _rounded(cell: str) -> str:
    """Five digits of a long decimal number, for display; the download keeps them all."""
    return f"{float(cell):.5g}" if re.fullmatch(r"-?\d+\.\d{6,}(e[-+]\d+)?", cell) else cell
