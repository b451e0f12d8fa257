"""Fill ``templates/page.html`` with the claims, answers, figures and tables of a build.

The templates escape everything but captions, so a user's names stay plain text.
"""

import base64
import hashlib
import platform
import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from importlib.metadata import version
from pathlib import Path
from typing import Any

import jinja2
import pandas as pd
import yaml
from docutils.core import publish_parts
from markupsafe import Markup, escape

import epilayers.comparison.stored as compared
import epilayers.forecasting.stored as projected
from epilayers import __version__
from epilayers.papers.catalog import PAPERS, Figure, table_path
from epilayers.papers.claims import BEYOND, Verdict
from epilayers.pipeline.report.answers import StudyLabel, answers
from epilayers.pipeline.report.attachments import attach_picture, attach_preview, attach_table
from epilayers.pipeline.report.decisions import comparison_entry, forecast_entry
from epilayers.pipeline.report.headlines import HEADLINES, Headline
from epilayers.pipeline.report.printed import LAYOUTS, comparison
from epilayers.pipeline.report.scale import shortfalls
from epilayers.support.files import PathLike, read_table

_FIGURE_ROWS, _TABLE_ROWS = 5, 25
_STUDY_TABLES = (
    "summary",
    "telework.least",
    "variants",
    "fit.estimates",
    "fit.warnings",
    "fit.holdout",
)
_STUDY_FIGURES = ("fit", "forecast", "comparison", "trajectories", "telework", "variants")
_DECISIONS = {"comparison": "Comparisons", "forecast": "Forecasts"}
_LIBRARIES = ("snakemake", "numba", "numpy", "scipy", "pandas", "matplotlib", "seaborn", "SALib")
_SOURCES = {
    "footprint": "V. Bansaye, F. Deslandes, M. Kubasch and E. Vergu, The epidemiological footprint "
    "of contact structures in models with two levels of mixing, J. Math. Biol. (2024).",
    "limit": "M. Kubasch, Large population limit for a multilayer SIR model including households "
    "and workplaces.",
    "slides": "M. Kubasch, PhD defence (2024): sensitivity analysis and generalised network.",
}
_LINKS = {
    "footprint": {
        "doi:10.1007/s00285-024-02147-z": "https://doi.org/10.1007/s00285-024-02147-z",
        "preprint arXiv:2303.05287": "https://arxiv.org/abs/2303.05287",
    },
    "limit": {"arXiv:2305.17064": "https://arxiv.org/abs/2305.17064"},
}
_TABLE_TITLES = {
    "size_laws.moments": "The mean and the variance of every size law",
    "misprints": "Doubtful formulas, as printed and corrected",
    "telework_limit": "Outbreaks under telework, without noise",
    "reduction_accuracy": "The errors of the reduction, over all scenarios",
    "ebcm_runtime": "The time to solve the limit and the edge-based model",
    "sobol_interactions": "Sobol indices of pairs of inputs",
}

_Entry = dict[str, Any]


class _Files:
    """The rule's inputs by file name, in whatever folder Snakemake has put them."""

    def __init__(self, paths: Iterable[PathLike]) -> None:
        self._paths = {Path(path).name: Path(path) for path in paths}

    def __getitem__(self, name: PathLike) -> Path:
        return self._paths[Path(name).name]

    def __contains__(self, name: str) -> bool:
        return name in self._paths

    def text(self, name: str) -> str:
        return self[name].read_text(encoding="utf-8")

    def table(self, stem: str) -> pd.DataFrame:
        return read_table(self[f"{stem}.csv"])


def render(
    *,
    files: Iterable[PathLike],
    figures: Sequence[Figure],
    tables: Sequence[PathLike],
    studies: Sequence[StudyLabel],
    config: Mapping[str, Any],
) -> str:
    """The page, from ``files`` alone: templates, claims, findings, pictures, captions and tables.

    ``tables`` are those that stand without a figure.
    """
    inputs = _Files(files)
    drawn = {figure.name: _figure(figure, inputs) for figure in figures}
    listed = {Path(path).stem: _table(inputs[path]) for path in tables}
    places = {**listed, **drawn}
    claims, findings = (_statements(kind, inputs, places) for kind in ("claims", "findings"))
    sections = [
        {"key": key, "name": name, "source": _SOURCES.get(key), "figures": entries}
        for key, name in PAPERS.items()
        if (entries := [drawn[figure.name] for figure in figures if figure.paper == key])
    ]
    answered = [_study(study, inputs, drawn) for study in studies]
    decisions = [study for study in answered if study["comparison"] or study["forecast"]]
    titles = [title for kind, title in _DECISIONS.items() if any(x[kind] for x in decisions)]
    return (
        _environment(inputs)
        .get_template("page.html")
        .render(
            Verdict=Verdict,
            claims=[row for row in claims if not row["source"].startswith(BEYOND)],
            own_claims=[row for row in claims if row["source"].startswith(BEYOND)],
            findings=findings,
            downloads={x: attach_table(inputs[table_path(x)], 0) for x in ("claims", "findings")},
            sections=sections,
            papers=[section for section in sections if section["source"]],
            links=_LINKS,
            headlines=[_headline(x, inputs, drawn) for x in HEADLINES if x.figures[0] in drawn],
            questions=[
                {**row, "place": drawn[x.name], "preview": attach_preview(inputs[f"{x.name}.png"])}
                for x in figures
                if x.paper == "questions"
                for row in drawn[x.name]["findings"]
            ],
            comparisons=[listed[name] for name in LAYOUTS if name in listed],
            tables=[entry for name, entry in listed.items() if name not in LAYOUTS],
            studies=answered,
            decisions=decisions,
            decisions_title=" and ".join(titles).capitalize(),
            script=_script(inputs) if any(x["comparison"] for x in decisions) else None,
            shortfalls=shortfalls(config),
            seed=config["seed"],
            config=yaml.safe_dump(
                dict(config),
                sort_keys=False,
                default_flow_style=None,
                allow_unicode=True,
                width=100,
            ),
            versions={
                "epilayers": __version__,
                "Python": platform.python_version(),
                **{library: version(library) for library in _LIBRARIES},
            },
        )
    )


def _figure(figure: Figure, inputs: _Files) -> _Entry:
    bare = figure.number[-1:].isdigit() and " " not in figure.number
    return {
        "id": f"figure-{figure.name}",
        "number": f"Figure {figure.number}" if bare else figure.number,
        "title": figure.title,
        "caption": _caption(inputs[figure.caption_file]),
        "picture": attach_picture(inputs[f"{figure.name}.png"]),
        "tables": [attach_table(inputs[table], _FIGURE_ROWS) for table in figure.tables],
        "claims": [],
        "findings": [],
    }


def _table(path: Path) -> _Entry:
    table = attach_table(path, _TABLE_ROWS)
    layout = LAYOUTS.get(path.stem)
    return {
        "id": f"table-{path.stem}",
        "title": _TABLE_TITLES.get(path.stem),
        "table": table,
        "comparison": layout and comparison(layout, read_table(path)),
        "claims": [],
        "findings": [],
    }


def _headline(headline: Headline, inputs: _Files, drawn: Mapping[str, _Entry]) -> _Entry:
    verdicts = Counter(row["verdict"] for x in headline.figures for row in drawn[x]["claims"])
    return {
        "title": headline.title,
        "sentence": headline.sentence(inputs.table),
        "verdicts": {verdict: verdicts[verdict] for verdict in Verdict if verdicts[verdict]},
        "place": drawn[headline.figures[0]],
        "preview": attach_preview(inputs[f"{headline.figures[0]}.png"]),
    }


def _statements(kind: str, inputs: _Files, places: Mapping[str, _Entry]) -> list[_Entry]:
    """The claims or the findings. Each is added to its figure or table, if the build has that."""
    rows: list[Any] = read_table(inputs[table_path(kind)], as_text=True).to_dict("records")
    for number, row in enumerate(rows, 1):
        place = places.get(row["figure"])
        row.update(id=f"{kind}-{number}", placed=place is not None)
        if place:
            place[kind].append(row)
    return rows


def _study(study: StudyLabel, inputs: _Files, drawn: Mapping[str, _Entry]) -> _Entry:
    name = f"study_{study.stem}"
    paths = {kind: f"{name}_{kind}.csv" for kind in _STUDY_TABLES}
    tables = {kind: read_table(inputs[path]) for kind, path in paths.items() if path in inputs}
    figures = {kind: drawn[key] for kind in _STUDY_FIGURES if (key := f"{name}_{kind}") in drawn}

    def parts(kind: str, *others: str) -> list[pd.DataFrame]:
        return [inputs.table(f"{name}_{kind}{part}") for part in ("", *(f".{x}" for x in others))]

    texts = answers(study, tables)
    entry: _Entry = {"name": study.name, "answers": texts, **dict.fromkeys(_DECISIONS)}
    if "comparison" in figures:
        stored = parts("comparison", "choices", "curves", "about")
        entry["comparison"] = comparison_entry(compared.from_tables(*stored))
    if "forecast" in figures:
        stored = parts("forecast", "spells", "observed", "about")
        entry["forecast"] = forecast_entry(projected.from_tables(*stored))
    checks = [texts[topic] for topic in ("Holdout", "Caution") if topic in texts]
    return entry | {"drawn": figures, "checks": checks}


def _script(inputs: _Files) -> _Entry:
    """The picker's code, and the hash by which the page allows it and no other script."""
    code = "\n".join(['"use strict";', inputs.text("charts.js"), inputs.text("picker.js")])
    digest = base64.b64encode(hashlib.sha256(code.encode()).digest()).decode()
    return {"code": Markup(code), "hash": digest}


def _environment(inputs: _Files) -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.FunctionLoader(inputs.text),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(rounded=_rounded, symbols=_symbols)
    return environment


def _caption(path: Path) -> Markup:
    settings = {"raw_enabled": False, "file_insertion_enabled": False, "doctitle_xform": False}
    text = path.read_text(encoding="utf-8")
    return Markup(
        publish_parts(text, str(path), writer="html5", settings_overrides=settings)["body"]
    )


def _rounded(cell: str) -> str:
    """Five digits of a long decimal number, for display; the download keeps them all."""
    return f"{float(cell):.5g}" if re.fullmatch(r"-?\d+\.\d{6,}(e[-+]\d+)?", cell) else cell


def _symbols(text: str) -> Markup:
    """Escaped text, with the subscripts of R_I, λ_W and their like lowered."""
    return Markup(re.sub(r"\b([Rpλ])_([A-Z])\b", r"\1<sub>\2</sub>", str(escape(text))))
