"""Project a model's epidemic forward, over the draws of a fit."""

import logging
from typing import Any, Literal, NamedTuple

import numpy as np
import pandas as pd

from epilayers.deterministic.solution import method_of
from epilayers.exact.reproduction import warn_unless_plain
from epilayers.forecasting.bands import LEVELS, count_quantiles
from epilayers.forecasting.epidemic import ROUGH, Epidemic, request_of
from epilayers.forecasting.horizon import last_days, step_edges
from epilayers.forecasting.result import TARGET_OF_R, Forecast
from epilayers.forecasting.steps import Steps
from epilayers.model import Model, as_model
from epilayers.model.draws import MAX_DRAWS, read_draws
from epilayers.model.initial import initial_share
from epilayers.model.reports import Report
from epilayers.support.arrays import Floats
from epilayers.support.bounds import MAX_CORES, MAX_RUNS, MAX_SEED, whole_number
from epilayers.support.errors import InputError
from epilayers.support.progress import counter
from epilayers.support.seeds import derive_seed
from epilayers.support.threads import ordered_map

_MAX_VALUES = 10**8  # draws, times targets, times steps
_log = logging.getLogger("epilayers")


class _Projection(NamedTuple):
    """Of one model."""

    means: dict[str, Floats]  # by target
    spells: tuple[tuple[str, float, float], ...]
    roughness: float


def forecast(
    model: Any,
    until: Any,
    *,
    draws: Any = None,
    step: float = 1,
    since: Any = None,
    population: int | None = None,
    epsilon: float | None = None,
    start: Literal["uniform", "eigenvector"] | None = None,
    max_draws: int = MAX_DRAWS,
    seed: int = 0,
    cores: int = 1,
    progress: bool = False,
) -> Forecast:
    """Quantiles of each report, of new infections, of each stage and of R_t, in people.

    ``model`` is a model, its file, or a fit, which brings its draws. ``draws`` is a fit, a
    DataFrame or a CSV file. ``until`` and ``since`` are dates, which are included, or times. Steps
    are counted back from ``until``. ``population``, ``epsilon`` and ``start`` replace the model's.

    It is a projection of the limit, under the model's measures and with constant rates. The result
    depends on ``seed``, and not on ``cores``.
    """
    seed = whole_number("seed", seed, 0, MAX_SEED)
    cores = whole_number("cores", cores, 1, MAX_CORES)
    most = whole_number("max_draws", max_draws, 1, MAX_RUNS)
    if isinstance(getattr(model, "model", None), Model):  # a fit
        model, draws, fit = model.model, model if draws is None else draws, model
    else:
        fit = draws
    model = _completed(as_model(model), population, epsilon, start, drawn=draws is not None)
    edges = step_edges(model.origin, until, since, step)
    models = [model] if draws is None else read_draws(model, draws, most)
    if model.epsilon is None:  # the draws may have one, as those of release 0.2.0 do
        model = model.replace(epsilon=initial_share(models[0]))
    if epsilon is not None or models[0].epsilon is None:
        started = {id(x): x.model_copy(update={"epsilon": model.epsilon}) for x in models}
        models = [model] if draws is None else [started[id(each)] for each in models]
    method_of(model, request_of(model))  # refuses, by name, what the limit does not describe
    warn_unless_plain(model)

    own, *projections = _projections([model, *models], edges, seed, cores, progress)
    quantiles = {}
    for target in own.means:
        means = np.array([each.means[target] for each in projections])
        if target in model.reports:
            dispersions = np.array([x.reports[target].dispersion or np.inf for x in models])
            rng = np.random.default_rng(derive_seed(seed, "report", target))
            quantiles[target] = count_quantiles(means, dispersions, rng)
        else:
            quantiles[target] = np.quantile(means, LEVELS, axis=0)
    _warn(projections, quantiles)
    return Forecast(
        table=_hub_table(model, edges[1:], quantiles),
        basis=_basis(model, 0 if draws is None else len(models)),
        step=float(step),
        reports=tuple(model.reports),
        spells=pd.DataFrame(list(own.spells), columns=["measure", "start", "end"]),
        observed=_observed(model, getattr(fit, "cases", None), edges),
        origin=pd.Timestamp(model.origin) if model.origin else None,
    )


def _completed(model: Model, population: Any, epsilon: Any, start: Any, drawn: bool) -> Model:
    """The model with what the caller gives in place of its own."""
    if population is None and model.population is None:
        raise InputError(
            "population is missing, and a forecast counts people; set it in the model, or give "
            "--population (population= in Python)"
        )
    if drawn and not (model.population or model.start or start):
        _log.warning(
            "The model has no start, so this takes 'uniform'. If the fit had the start "
            "'eigenvector', give that with --start (start= in Python)."
        )
    given = {"population": population, "start": start, "epsilon": epsilon}
    return model.replace({key: value for key, value in given.items() if value is not None})


def _projections(
    models: list[Model], edges: Floats, seed: int, cores: int, progress: bool
) -> list[_Projection]:
    """The first model is the user's own, and the others are draws. Each is solved once."""
    first, steps = models[0], Steps(edges[:-1], np.diff(edges), models[0].origin)
    distinct = list({id(each): each for each in models}.values())
    stages = first.arrays.disease.stages
    size = len(models) * (len(first.reports) + len(stages) + 2) * len(steps.starts)
    if size > _MAX_VALUES:
        raise InputError(
            f"the draws, targets and steps make {size:,} values; a forecast takes "
            f"{_MAX_VALUES:,}. Give a longer step, or a lower --max-draws (max_draws= in Python)"
        )
    counted = {"infections": Report(), **{f"in_{stage}": Report(present=stage) for stage in stages}}

    def project(model: Model) -> _Projection:
        place = next(index for index, each in enumerate(models) if each is model)
        try:
            request = request_of(model, seed=derive_seed(seed, "draw", place))
            epidemic = Epidemic.solved(model, request, float(edges[-1]))
        except InputError as error:
            raise InputError(f"in draw {place}, {error}") if place else error from None
        means = {name: steps.means(x, epidemic) for name, x in (model.reports | counted).items()}
        means[TARGET_OF_R] = epidemic.reproduction_numbers(edges)
        advance(1)
        return _Projection(means, epidemic.solution.spells, epidemic.roughness)

    with counter(len(distinct), " draws", progress) as advance:
        found = dict(zip(map(id, distinct), ordered_map(project, distinct, cores), strict=True))
    return [found[id(each)] for each in models]


def _warn(projections: list[_Projection], quantiles: dict[str, Floats]) -> None:
    if (rough := max(each.roughness for each in projections)) > ROUGH:
        _log.warning(
            "The limit of this model is solved only to %.0f%% of its peak, which the bands do not "
            "allow for.",
            100 * rough,
        )
    if missing := int(np.isnan(quantiles[TARGET_OF_R][0]).sum()):
        _log.info(
            "%s is left out of %d step(s), in which hardly a case is left.", TARGET_OF_R, missing
        )


def _times(model: Model, ends: Floats) -> dict[str, Any]:
    if model.origin:
        return {"target_end_date": np.array(last_days(model.origin, ends), object)}
    return {"t": np.array([float(f"{end:.12g}") for end in ends])}


def _hub_table(model: Model, ends: Floats, quantiles: dict[str, Floats]) -> pd.DataFrame:
    times = {key: value.repeat(len(LEVELS)) for key, value in _times(model, ends).items()}
    levels = {"output_type": "quantile", "output_type_id": np.tile(LEVELS, len(ends))}
    tables = (
        pd.DataFrame({"target": target, **times, **levels, "value": values.T.ravel()})
        for target, values in quantiles.items()
    )
    return pd.concat(tables).dropna().reset_index(drop=True)


def _observed(model: Model, cases: pd.DataFrame | None, edges: Floats) -> pd.DataFrame:
    """A fit's counts, in those steps of the forecast that they cover whole."""
    targets, ends, values = [], [], []
    for name, report in model.reports.items() if cases is not None and "report" in cases else ():
        assert cases is not None
        rows = cases[cases.report == name]
        step = edges.searchsorted(rows.t + rows.length - 1e-9) - 1
        for index, own in rows.groupby(step):
            if not 0 <= index < len(edges) - 1:
                continue
            start, end = edges[index : index + 2]
            closes = np.isclose(own.t.iloc[-1] + own.length.iloc[-1], end)
            if closes and (report.present or np.isclose(own.length.sum(), end - start)):
                targets.append(name)
                ends.append(end)
                values.append(own.observed.iloc[-1] if report.present else own.observed.sum())
    return pd.DataFrame({"target": targets, **_times(model, np.array(ends)), "value": values})


def _basis(model: Model, draws: int) -> str:
    measures = ", ".join(model.measures) if len(model.measures) <= 6 else f"{len(model.measures)}"
    sources = [f"the spread of {draws:,} draws of the parameters"] * bool(draws)
    sources += ["the noise of each report"] * bool(model.reports)
    return (
        f"This is a projection of the large-population limit among {model.population:,} people, "
        + (f"under the model's measures ({measures})" if measures else "with no measure")
        + " and with constant rates. "
        + (f"Its bands hold {' and '.join(sources)}. " if sources else "")
        + ("" if draws else "Without draws, it takes the model's numbers for exact. ")
        + "It does not allow for a wrong model, for a change in behaviour, or for the epidemic's "
        "own chance from now on."
    )
