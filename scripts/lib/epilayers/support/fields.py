"""Kinds of value that several sections hold."""

from typing import Annotated

from pydantic import Field

from epilayers.support.bounds import MAX_POINTS, MAX_POPULATION, MAX_RUNS
from epilayers.support.schema import Whole

Population = Annotated[Whole, Field(ge=100, le=MAX_POPULATION)]
Runs = Annotated[Whole, Field(ge=1, le=MAX_RUNS)]
Points = Annotated[Whole, Field(ge=2, le=MAX_POINTS)]
