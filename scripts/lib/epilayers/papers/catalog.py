"""What the workflow knows of a figure: where it comes from, and how it is drawn."""

import re
from dataclasses import dataclass

PAPERS = {
    "footprint": "Footprint paper",
    "limit": "Limit paper",
    "slides": "Thesis slides",
    "questions": "Conclusions and open questions",
    "beyond": "Beyond the papers",
    "studies": "Your studies",
}


@dataclass(frozen=True)
class Figure:
    """``results/figures/NAME.pdf`` and ``.png``, drawn from ``results/tables/NAME[.PART].csv``."""

    name: str
    paper: str  # a key of PAPERS
    number: str  # in the paper, such as "3.2"; empty for a figure that it does not number
    title: str
    plot: str  # "module:function" under epilayers.plots, called with one table per part
    parts: tuple[str, ...] = ("",)  # "" is NAME.csv
    caption: str = ""  # the stem of a file in workflow/report/, if that is not the name
    origin: str | None = None  # the date of time 0, if its time axes are to show dates

    @property
    def tables(self) -> list[str]:
        return [table_path(self.name, part) for part in self.parts]

    @property
    def module(self) -> str:
        return f"epilayers.plots.{self.plot.partition(':')[0]}"

    @property
    def function(self) -> str:
        return self.plot.partition(":")[2]

    @property
    def caption_file(self) -> str:
        return f"{self.caption or self.name}.rst"

    @property
    def labels(self) -> dict[str, str]:
        """For Snakemake's report, where ``{x}`` is a wildcard and ``</script>`` ends a script.

        Neither has an escape, so an invisible word joiner breaks them up.
        """
        return {"figure": self.number or "-", "title": re.sub("(?<=[{<])", "\u2060", self.title)}


def question(name: str, title: str, *parts: str) -> Figure:
    """A figure on a conclusion or an open question of the sources."""
    return Figure(name, "questions", "", title, f"questions.{name}:{name}", ("", *parts))


def table_path(name: str, part: str = "") -> str:
    return f"results/tables/{name}{'.' if part else ''}{part}.csv"
