"""Pictures and claims for the chapter on the model."""

import math

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from gwbook.study.experiment import PAPER_DEPTHS
from gwbook.study.reproduction import printed
from gwbook.study.reproduction.verdicts import Claim, by_share, graded
from gwlib.model.offspring import expected_size, mean_offspring, paper_distributions
from gwlib.model.tree import Forest
from gwlib.records.sample import Sample
from gwlib.report import style


def _positions(forest: Forest) -> np.ndarray:
    """Leaves side by side, and each parent over the middle of its children."""
    children: list[list[int]] = [[] for _ in range(len(forest) + 1)]
    for node, parent in enumerate(forest.parent):
        children[parent].append(node)
    x, leaves = np.zeros(len(forest)), iter(range(len(forest)))

    def place(node: int) -> float:
        x[node] = np.mean([place(c) for c in children[node]]) if children[node] else next(leaves)
        return x[node]

    for root in children[-1]:
        place(root)
    return x


def draw_tree(axes: Axes, forest: Forest, title: str, size: float = 130) -> None:
    """Observed nodes are filled, and all others hollow."""
    x, y = _positions(forest), -forest.node_depth
    below = np.flatnonzero(forest.parent >= 0)
    above = forest.parent[below]
    axes.plot([x[below], x[above]], [y[below], y[above]], color=style.MUTED, lw=1.2, zorder=1)
    marks = forest.observed if isinstance(forest, Sample) else None
    filled = np.zeros(len(forest), bool) if marks is None else marks
    fills = np.where(filled, style.PALETTE[1], style.PAPER)
    axes.scatter(x, y, size, fills, edgecolors=style.INK, zorder=2, clip_on=False)
    axes.set(xlim=(-0.6, x.max(initial=0) + 0.6), ylim=(-(forest.depth or 0) - 0.3, 0.3))
    axes.set_title(title, color=style.INK, fontsize=11)
    axes.set_axis_off()


def trees_figure(panels: dict[str, Forest], size: float = 130) -> tuple[Figure, pd.DataFrame]:
    figure, axes = style.figure(1, len(panels), figsize=(7, 2.4), squeeze=False)
    frames = []
    for panel, (title, forest) in zip(axes[0], panels.items(), strict=True):
        draw_tree(panel, forest, title, size)
        observed = getattr(forest, "observed", None)
        columns = {"node": np.arange(len(forest)), "parent": forest.parent, "observed": observed}
        frames.append(pd.DataFrame({"panel": title.replace("$", ""), **columns}))
    return figure, pd.concat(frames, ignore_index=True)


def graphical_model() -> tuple[Figure, pd.DataFrame]:
    figure, axes = style.figure(figsize=(7, 1.5))
    nodes = {r"$\theta$": "offspring distribution", "$G$": "whole tree", "$S$": "sample"}
    for x, (symbol, meaning) in enumerate(nodes.items()):
        fill = style.FAINT if meaning == "sample" else style.PAPER
        axes.scatter(x, 0, 1900, fill, edgecolors=style.INK, clip_on=False)
        axes.text(x, 0, symbol, ha="center", va="center", fontsize=17, color=style.INK)
        axes.text(x, -0.8, meaning, ha="center", va="center", color=style.INK)
    arrow = {"arrowstyle": "-|>", "color": style.INK, "shrinkA": 25, "shrinkB": 25}
    for x, law in enumerate([r"$P(G \mid \theta)$", r"$P(S \mid G)$"]):
        axes.annotate("", (x + 1, 0), (x, 0), arrowprops=arrow)
        axes.text(x + 0.5, 0.15, law, ha="center", color=style.INK)
    axes.set(xlim=(-0.6, 2.6), ylim=(-1, 0.7))
    axes.set_axis_off()
    return figure, pd.DataFrame({"from": ["theta", "G"], "to": ["G", "S"]})


def distributions_figure() -> tuple[Figure, pd.DataFrame]:
    figure, axes = style.figure(1, 3, figsize=(7, 2.3), sharey=True, width_ratios=(1, 2, 2))
    rows = []
    for panel, (name, theta) in zip(axes, paper_distributions().items(), strict=True):
        children = np.arange(1, theta.size)
        panel.bar(children, theta[1:], color=style.PALETTE[0])
        panel.set(xticks=children, xlabel="children", title=name)
        rows += [(name, j, theta[j]) for j in children]
    axes[0].set_ylabel("probability")
    return figure, pd.DataFrame(rows, columns=["distribution", "offspring", "probability"])


def figure_1_claim(probability: float, mappings: int) -> Claim:
    return Claim(
        id="figure-1",
        claim="The tree of Figure 1 has the stated probability and number of mappings.",
        paper=f"{printed.TREE_PROBABILITY} and {printed.MAPPINGS}",
        ours=f"{probability:.3f} and {mappings}",
        rule="Both are equal.",
        verdict=graded(
            math.isclose(probability, printed.TREE_PROBABILITY) and mappings == printed.MAPPINGS
        ),
    )


def size_claims() -> list[Claim]:
    thetas = paper_distributions()
    means = {name: mean_offspring(theta) for name, theta in thetas.items()}
    nodes = {name: expected_size(theta, PAPER_DEPTHS[name]) for name, theta in thetas.items()}
    rule = "Each expectation is within 2% of the printed value; partly, if at least half are."
    return [
        Claim(
            id=id,
            claim=f"The three distributions have the stated mean {what}.",
            paper=", ".join(map(str, theirs.values())),
            ours=", ".join(f"{value:.{digits}f}" for value in ours.values()),
            rule=rule,
            verdict=by_share(abs(ours[name] / theirs[name] - 1) <= 0.02 for name in thetas),
        )
        for id, what, theirs, ours, digits in (
            ("mean-offspring", "numbers of children", printed.MEAN_OFFSPRING, means, 3),
            ("mean-sizes", "tree sizes", printed.MEAN_NODES, nodes, 1),
        )
    ]
