"""Results as HTML, which a notebook shows in place of their repr()."""

from collections.abc import Iterable, Mapping, Sequence
from html import escape
from typing import TYPE_CHECKING, Any

import numpy as np

if TYPE_CHECKING:
    from ._results import Results, Table

EDGE_ROWS = 5  # of a long table, at each end
# The columns of `summary` that are shown where they hold something.
HEADLINE = (
    "particles running finished breakdown stopped thermalised failed broke_down "
    "breakdown_time_q50 breakdown_time_q50_low breakdown_time_q50_high loss loss_low loss_high "
    "energy_loss energy_error relative_energy_error"
)


def cell(value: Any) -> str:
    if isinstance(value, float):
        return "" if np.isnan(value) else f"{value:.5g}"
    return escape(str(value))


def row(cells: Iterable[Any], tag: str = "td") -> str:
    return f"<tr>{''.join(f'<{tag}>{cell(value)}</{tag}>' for value in cells)}</tr>"


def shown_rows(rows: int) -> list[int]:
    every = range(rows)
    return list(every) if rows <= 3 * EDGE_ROWS else [*every[:EDGE_ROWS], *every[-EDGE_ROWS:]]


def grid(columns: Mapping[str, Sequence[Any]], rows: int) -> str:
    """The columns hold the shown rows alone."""
    lines = [row(values) for values in zip(*columns.values(), strict=True)]
    if len(lines) < rows:
        lines.insert(EDGE_ROWS, row("…" * len(columns)))
    table = f"<table><thead>{row(columns, 'th')}</thead><tbody>{''.join(lines)}</tbody></table>"
    return f'<div style="overflow-x: auto">{table}</div>'


def folded(heading: str, body: str) -> str:
    return f"<details><summary>{escape(heading)}</summary>{body}</details>"


def results_html(results: "Results", tables: Iterable["Table"]) -> str:
    summary, attributes = results.summary, results.attributes
    swept = [name for name in attributes["swept"].split(", ") if name]
    names = [name for name in HEADLINE.split() if name in summary and name not in swept]
    telling = [
        name
        for name in names
        if (
            summary[name].any()
            if summary[name].dtype.kind == "i"
            else np.isfinite(summary[name]).any()
        )
    ]
    rows = shown_rows(summary.rows)
    contents = (
        f"<li><code>{table.name}</code>, {table.rows} rows: {escape(', '.join(table))}</li>"
        for table in tables
        if table.rows
    )
    return "".join(
        [
            f"<p><b>gyromap.Results</b> of {escape(attributes['system_name'])}, under ",
            f"{escape(attributes['method'])}, on {escape(attributes.get('hardware', '?'))}</p>",
            grid({name: summary[name][rows].tolist() for name in swept + telling}, summary.rows),
            *(f"<p><b>Warning:</b> {escape(warning)}</p>" for warning in results.warnings),
            folded("Settings", f"<pre>{escape(attributes['study'])}</pre>"),
            folded("Tables", f"<ul>{''.join(contents)}</ul>"),
        ]
    )
