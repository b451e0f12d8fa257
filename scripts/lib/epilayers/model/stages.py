"""The stages of a disease as a model file gives them, and what makes their graph valid."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Annotated, Any, Self

from pydantic import BeforeValidator, Field, model_validator

from epilayers.model.by_name import AS_IT_IS, ByName, Chances, Factor, one_or_by_name, spread
from epilayers.model.names import SUSCEPTIBLE, check_every_kind, check_known
from epilayers.support.schema import PositiveRate, Schema, Shape

ROUNDING = 1e-9  # chances such as 0.7 and 0.3 need not sum to exactly 1 in floating point


def _as_chances(value: Any) -> Any:
    if not isinstance(value, str | Mapping | None):
        raise ValueError(f"is {value!r}; it must be a stage, or chances such as {{ill: 0.7}}")
    return {value: 1.0} if isinstance(value, str) else value or {}


class Stage(Schema):
    """A gamma-distributed time, after which a case goes on to a ``next`` stage or recovers.

    ``mean`` and each chance may be given by kind, and ``infectivity`` by route. Without a mean,
    people stay for ever.
    """

    mean: Annotated[ByName, one_or_by_name(PositiveRate), AS_IT_IS] | None = None
    shape: Shape = 1.0
    infectivity: Annotated[ByName, one_or_by_name(Factor), AS_IT_IS] = 0.0
    next: Annotated[dict[str, Chances], BeforeValidator(_as_chances)] = Field(default_factory=dict)

    if TYPE_CHECKING:

        def __init__(self, **values: Any) -> None: ...

    @model_validator(mode="before")
    @classmethod
    def _empty(cls, values: Any) -> Any:
        return {} if values is None else values

    @model_validator(mode="after")
    def _check_end(self) -> Self:
        if self.mean is None:
            needs = {
                "an infectious stage must end": self.is_infectious,
                "without it nobody goes on to the next stage": self.next,
                "a shape describes a time that ends": self.shape != 1,
            }
            for reason in filter(needs.get, needs):
                raise ValueError(f"mean is missing; {reason}")
        return self

    @property
    def is_infectious(self) -> bool:
        given = self.infectivity
        return any(given.values()) if isinstance(given, dict) else given > 0


def check_stages(stages: Mapping[str, Stage], kinds: Sequence[str], routes: Sequence[str]) -> None:
    for name, stage in stages.items():
        key = f"stages.{name}"
        check_every_kind(f"{key}.mean", stage.mean, kinds)
        if isinstance(stage.infectivity, dict):
            check_known(f"{key}.infectivity", stage.infectivity, "route", routes)
        if "recovered" in stage.next and "recovered" not in stages:
            raise ValueError(
                f"{key}.next: leave 'recovered' out; whoever goes on to no stage recovers"
            )
        check_known(f"{key}.next", stage.next, "stage", [*stages, SUSCEPTIBLE])
        for later, chance in stage.next.items():
            check_every_kind(f"{key}.next.{later}", chance, kinds)
        for kind in kinds or [""]:
            total = sum(spread(chance, [kind])[0] for chance in stage.next.values())
            if total > 1 + ROUNDING:
                raise ValueError(
                    f"{key}.next: the chances {f'of {kind} ' if kind else ''}sum to {total:.10g}; "
                    "they must sum to 1 at most"
                )
    forward_order(stages)
    if not any(stage.is_infectious for stage in stages.values()):
        raise ValueError("stages: no stage has an infectivity; give one `infectivity: 1`")


def forward_order(stages: Mapping[str, Stage]) -> list[str]:
    """The stages in an order in which ``next`` only leads forward: the file's, where it is one."""
    first = next(iter(stages))
    reached, queue = {first}, [first]
    while queue:
        new = stages[queue.pop()].next.keys() - reached - {SUSCEPTIBLE}
        reached |= new
        queue += new
    for name in (name for name in stages if name not in reached):
        raise ValueError(
            f"stages.{name} cannot be reached: an infection enters the first stage, {first!r}, "
            "and no `next` leads from there to it"
        )
    order, left = [], list(stages)
    while left:
        before = {name: [x for x in left if name in stages[x].next] for name in left}
        if (free := next((name for name in left if not before[name]), None)) is None:
            path = [left[0]]
            while (earlier := before[path[-1]][0]) not in path:
                path.append(earlier)
            circle = [earlier, *reversed(path[path.index(earlier) :])]
            raise ValueError(
                f"stages.{circle[-2]}.next leads back to {earlier!r} ({' → '.join(circle)}); a "
                f"course cannot repeat a stage. For the end of immunity, use `next: {SUSCEPTIBLE}`"
            )
        order.append(free)
        left.remove(free)
    return order
