"""How a result looks in a notebook."""

import dataclasses
import html
from typing import Any

_MOST_ROWS = 20


class Displayed:
    """For a dataclass: its numbers as one table, and then each of its DataFrames."""

    def _repr_html_(self) -> str:
        result: Any = self
        rows, tables = [], []
        for name in (field.name for field in dataclasses.fields(result)):
            value = getattr(self, name)
            if hasattr(value, "to_html"):
                shown = value.to_html(max_rows=_MOST_ROWS, float_format="{:.4g}".format)
                tables += [f"<p><b>{name}</b></p>{shown}"] * (not value.empty)
            elif isinstance(value, dict):
                rows += [(f"{name}: {key}", each) for key, each in value.items()]
            elif value is not None:
                rows.append((name, value))
        cells = "".join(
            f'<tr><th style="text-align: left">{_text(x)}</th><td>{_text(y)}</td></tr>'
            for x, y in rows
        )
        return f"<p><b>{type(self).__name__}</b></p><table>{cells}</table>{''.join(tables)}"


def _text(value: object) -> str:
    return html.escape(f"{value:.6g}" if isinstance(value, float) else str(value))
