"""A picture of a fit, and of its predictive check."""

from textwrap import fill

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, StrMethodFormatter

from gwlib import style
from gwlib.fit import Fit
from gwlib.io.display import number
from gwlib.predictive import THRESHOLD, FitCheck


def plot_fit(
    fit: Fit, *, level: float = 0.9, check: FitCheck | None = None, title: str | None = None
) -> Figure:
    figure, axes = style.figure(1, 2 if check else 1, figsize=(7.0, 3.5), squeeze=False)
    _draw_theta(axes[0, 0], fit, level)
    if check:
        _draw_check(axes[0, 1], check)
    if title:
        figure.suptitle(title, parse_math=False, color=style.INK)
    return figure


def _draw_theta(axes: Axes, fit: Fit, level: float) -> None:
    # A long tail would squeeze the bars that matter, so say in words what is left out.
    tail = np.cumsum(fit.theta[::-1])[::-1]
    shown = min(fit.theta.size, max(11, int(np.count_nonzero(tail > 0.01))))
    shown -= shown == fit.theta.size and fit.settings["max_offspring"] is None
    children = np.arange(shown)
    axes.bar(children, fit.theta[:shown], color=style.PALETTE[5], label="estimate")
    if fit.has_intervals:
        lower, upper = fit.interval(level)[:, :shown]
        label = f"{100 * level:g}% interval"
        width = min(1.5, 40 / shown)
        axes.vlines(children, lower, upper, color=style.INK, linewidth=width, label=label)
    beyond = f" ({tail[shown]:.1%} have more than {shown - 1})" if shown < tail.size else ""
    axes.set(xlabel=f"children{beyond}", ylabel="probability", ylim=(0, None))
    family = "negative binomial" if fit.family == "negbin" else fit.family or "free-form"
    axes.set_title(
        f"{family.capitalize()}, mean {number(fit.mean)}",
        fontsize="medium",
        color=style.INK,
    )
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.legend(frameon=False, labelcolor=style.INK, fontsize="small")


def _draw_check(axes: Axes, check: FitCheck) -> None:
    columns = check.histogram
    bins = np.arange(len(columns["children"]))
    lower, upper = columns["lower"], columns["upper"]
    axes.vlines(bins, lower, upper, color=style.PALETTE[5], lw=9, label="90% of replicates")
    axes.plot(bins, columns["expected"], "_", color=style.PALETTE[0], ms=14, label="expected")
    axes.plot(bins, columns["seen"], "o", color=style.INK, ms=4, label="seen", clip_on=False)
    axes.set_yscale("symlog", linthresh=1, linscale=0.4)
    axes.yaxis.set_major_formatter(StrMethodFormatter("{x:,.0f}"))
    labels = [label.replace(" to ", "–") for label in columns["children"]]
    axes.set_xticks(bins, labels, rotation=45 if bins.size > 7 else 0)
    axes.set(xlabel="children in the sample", ylabel="nodes", xlim=(-0.6, bins.size - 0.4))
    axes.set_ylim(0, 5 * max(*upper, *columns["seen"], 1))
    failed = ", ".join(name for name, value in check.p_values.items() if value < THRESHOLD)
    verdict = f"Misfit in {failed}" if failed else "The check finds no misfit"
    axes.set_title(fill(verdict, 38), fontsize="medium", color=style.INK)
    axes.legend(frameon=False, labelcolor=style.INK, fontsize="small")
