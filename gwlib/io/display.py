"""A fit in words and tables, for a terminal or for Jupyter."""

from collections.abc import Sequence
from html import escape

import numpy as np

from gwlib.fit import Fit

_METHODS = {
    "posterior": "posterior mean",
    "mle": "maximum likelihood",
    "exact": "the paper's exact method",
    "approximate": "the paper's approximate method",
}
_MOST_ROWS = 13
Rows = Sequence[Sequence[str]]


def number(value: float) -> str:
    return f"{value:,.0f}" if 1000 <= abs(value) < 1e12 else f"{value:#.3g}".rstrip(".")


def with_interval(value: float, interval: Sequence[float] | None, level: float) -> str:
    if interval is None:
        return number(value)
    low, high = map(number, interval)
    return f"{number(value)}  ({100 * level:g}% interval {low} to {high})"


def fit_facts(fit: Fit, level: float = 0.9) -> dict[str, str]:
    settings = fit.settings
    least, most = settings["min_offspring"], settings["max_offspring"]
    span = f"{least} or more" if most is None else f"{least} to {most:,}"
    roots = ", roots set aside" if settings["skip_roots"] else ""
    intervals = fit.parameter_intervals(level) if fit.has_intervals else {}
    if fit.has_intervals:
        intervals["mean"] = fit.mean_interval(level)
    facts = {
        "model": f"{fit.family or 'free-form'}, {span} children{roots}",
        "method": f"{_METHODS[fit.method]} (seed {settings['seed']}, gwlib {fit.version})",
    }
    for name, value in ({"mean": fit.mean} | fit.parameters).items():
        facts[name] = with_interval(value, intervals.get(name), level)
    if fit.aic is not None:
        facts["AIC"] = f"{fit.aic:,.1f}"
    return facts


def theta_rows(fit: Fit, level: float = 0.9) -> Rows:
    """The first entries of theta under a heading, and the rest in one last row."""
    shown = fit.theta.size if fit.theta.size <= _MOST_ROWS else _MOST_ROWS - 2
    shown -= shown == fit.theta.size and fit.settings["max_offspring"] is None
    columns = [fit.theta, *(fit.interval(level) if fit.has_intervals else ())]
    rows = [["children", "probability", "lower", "upper"][: len(columns) + 1]]
    for j in range(fit.settings["min_offspring"], shown):
        rows.append([str(j), *(f"{column[j]:.4f}" for column in columns)])
    if shown < fit.theta.size:
        rest = [fit.theta[shown:].sum()]
        if fit.draws is not None:
            tails = [(1 - level) / 2, (1 + level) / 2]
            rest += list(np.quantile(1 - fit.draws[:, :shown].sum(axis=1), tails))
        cells = [f"{abs(value):.4f}" for value in rest]
        rows.append([f"{shown}+", *cells, *[""] * (len(columns) - len(cells))])
    return rows


def text_table(rows: Rows) -> str:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join("  ".join(map(str.rjust, row, widths)).rstrip() for row in rows)


def fit_html(fit: Fit) -> str:
    def row(cells: Sequence[str], tag: str) -> str:
        return "<tr>" + "".join(f"<{tag}>{escape(cell)}</{tag}>" for cell in cells) + "</tr>"

    facts = "".join(
        f"<tr><th>{escape(name)}</th><td>{escape(value)}</td></tr>"
        for name, value in fit_facts(fit).items()
    )
    heading, *body = theta_rows(fit)
    notes = "".join(f"<p><strong>Warning:</strong> {escape(note)}</p>" for note in fit.warnings)
    return (
        f'<div class="tex2jax_ignore mathjax_ignore"><table>{facts}</table>'
        f"<table><thead>{row(heading, 'th')}</thead>"
        f"<tbody>{''.join(row(cells, 'td') for cells in body)}</tbody></table>{notes}</div>"
    )
