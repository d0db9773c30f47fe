"""The figures of squared error per parameter."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from gwbook.study.grid import slug
from gwbook.study.markup import text
from gwbook.study.reproduction import printed
from gwbook.study.reproduction.divergence import COLOURS, LABELS
from gwbook.study.results import Results
from gwlib.report import style

BASELINES = ("top1", "top2", "top3")
QUANTILES = {"whislo": 0, "q1": 0.25, "med": 0.5, "q3": 0.75, "whishi": 1}
SUMMARY = ["minimum", "lower_quartile", "median", "upper_quartile", "maximum"]

# The arguments of ``Page.figure``.
Exhibit = dict[str, Any]


def _error_axis(axes: Axes, errors: np.ndarray, children: Sequence[int]) -> None:
    # A logarithmic axis cannot show an error of zero, so it turns linear near the bottom.
    floor = 10 ** np.floor(np.log10(np.clip(errors.min(), 1e-9, 1e-2)))
    axes.set_yscale("symlog", linthresh=floor, linscale=0.5)
    axes.set(ylim=(0 if errors.min() < floor else floor, 1.5), xlabel="children, $j$")
    axes.set_xticks(children[:: 1 + len(children) // 21])
    axes.grid(axis="y")


def boxes(groups: dict[str, pd.DataFrame], by: str) -> tuple[Figure, pd.DataFrame]:
    """Side by side for each parameter, one box for each group, from minimum to maximum."""
    figure, axes = style.figure(figsize=(7, 3.6))
    width, frames = 0.8 / len(groups), []
    for number, (label, errors) in enumerate(groups.items()):
        five = errors.quantile(list(QUANTILES.values())).T
        colour = style.PALETTE[number % len(style.PALETTE)] if by == "p" else COLOURS[label]
        drawn = axes.bxp(
            five.set_axis(list(QUANTILES), axis=1).to_dict("records"),
            positions=five.index + (number - (len(groups) - 1) / 2) * width,
            widths=0.8 * width,
            showfliers=False,
            manage_ticks=False,
            patch_artist=True,
            boxprops={"facecolor": (colour, 0.4), "edgecolor": colour},
            medianprops={"color": style.INK, "linewidth": 2, "solid_capstyle": "butt"},
            whiskerprops={"color": colour},
            capprops={"color": colour},
        )
        drawn["boxes"][0].set_label(f"p = {label}" if by == "p" else LABELS[label])
        frames.append(five.set_axis(SUMMARY, axis=1).reset_index().assign(**{by: label}))
    data = pd.concat(frames, ignore_index=True)
    _error_axis(axes, data[SUMMARY].to_numpy(), list(five.index))
    axes.set_ylabel(r"squared error of $\hat\theta_j$")
    figure.legend(loc="outside upper center", ncols=min(len(groups), 4))
    return figure, data[[by, "offspring", *SUMMARY]]


def medians(results: Results, name: str, methods: Sequence[str]) -> tuple[Figure, pd.DataFrame]:
    """Median errors at the lowest and the highest p. The baselines are dashed."""
    ps = sorted({results.ps(name)[0], results.ps(name)[-1]})
    data = pd.concat(
        results.errors(name, method, p)
        .median()
        .reset_index(name="median")
        .assign(p=p, method=method)
        for p in ps
        for method in methods
    ).reset_index(drop=True)
    figure, axes = style.figure(1, len(ps), figsize=(7, 3.5), sharey=True, squeeze=False)
    for panel, p in zip(axes[0], ps, strict=True):
        for method, colour, marker in zip(methods, style.PALETTE, "o^svD", strict=False):
            rows = data[(data["p"] == p) & (data["method"] == method)]
            look = {"ls": "--", "lw": 1.1, "mfc": "none"} if method in BASELINES else {"lw": 2}
            panel.plot(
                "offspring",
                "median",
                data=rows,
                marker=marker,
                color=colour,
                label=LABELS[method],
                **look,
            )
        _error_axis(panel, data["median"].to_numpy(), list(rows["offspring"]))
        panel.set_title(f"p = {p}")
    axes[0, 0].set_ylabel(r"median squared error of $\hat\theta_j$")
    figure.legend(*axes[0, 0].get_legend_handles_labels(), loc="outside upper center", ncols=4)
    return figure, data[["p", "method", "offspring", "median"]]


def _title(results: Results, kind: str, method: str, name: str) -> str:
    number = printed.FIGURES.get((kind, method, name))
    if results.is_papers(name) and number:
        return f"**Figure {number} of the paper, regenerated.** "
    if results.is_papers(name) and method == "approximate":
        number = printed.FIGURES[kind, method, "theta2"]
        return f"**The counterpart of Figure {number} that the paper omits.** "
    return ""


def _summed(results: Results, name: str, method: str, p: float) -> str:
    return f"{results.summed_error(name, method, p):.2g}"


def box_exhibits(results: Results, methods: Sequence[str]) -> Iterator[Exhibit]:
    for name in results.names:
        for method in (method for method in methods if results.ran(name, method)):
            groups = {str(p): results.errors(name, method, p) for p in results.ps(name)}
            figure, data = boxes(groups, "p")
            sums = ", ".join(
                f"{_summed(results, name, method, p)} at p = {p}" for p in results.ps(name)
            )
            yield {
                "name": f"mse-{method}-{slug(name)}",
                "figure": figure,
                "data": data,
                "caption": f"{_title(results, 'boxes', method, name)}Squared error of "
                f"{LABELS[method]} on {text(name)}. Each box covers {len(results.cell(name))} "
                "datasets and marks their minimum, quartiles and maximum.",
                "alt": f"Box plots of the squared error of {LABELS[method]} on {name}, for each "
                f"number of children and each p. The medians add up to {sums}.",
            }


def baseline_exhibits(results: Results) -> Iterator[Exhibit]:
    for name in results.names:
        if results.ran(name, "approximate") and (name != "theta1" or not results.is_papers(name)):
            methods, lowest = ("approximate", *BASELINES), results.ps(name)[0]
            figure, data = medians(results, name, methods)
            sums = ", ".join(
                f"{_summed(results, name, m, lowest)} for {LABELS[m]}" for m in methods
            )
            yield {
                "name": f"baselines-{slug(name)}",
                "figure": figure,
                "data": data,
                "caption": f"{_title(results, 'baselines', 'approximate', name)}Median squared "
                f"error on {text(name)} of Approximate (solid) and of the histograms of the top "
                "levels (dashed), at the lowest and the highest $p$.",
                "alt": f"Lines of median squared error against the number of children on {name}. "
                f"At p = {lowest} the medians add up to {sums}.",
            }


def comparison_exhibits(results: Results, methods: Sequence[str]) -> Iterator[Exhibit]:
    for name in results.names:
        groups = {
            method: results.errors(name, method) for method in methods if results.ran(name, method)
        }
        if groups:
            p = results.middle(name).p
            figure, data = boxes(groups, "method")
            sums = ", ".join(f"{_summed(results, name, m, p)} for {LABELS[m]}" for m in groups)
            yield {
                "name": f"compared-{slug(name)}",
                "figure": figure,
                "data": data,
                "caption": f"Squared errors on the same datasets of {text(name)}, at $p={p}$. "
                "Each box marks the minimum, quartiles and maximum.",
                "alt": f"Box plots of squared error on {name} for each number of children and "
                f"each estimator. The medians add up to {sums}.",
            }
