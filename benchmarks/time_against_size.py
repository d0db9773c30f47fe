"""Time to an estimate against tree size, by enumeration, MCMC and the recursion.

Each method goes as far as the library lets it, or until one fit takes longer than LONGEST seconds.
The plot is written to _build/benchmarks/.
"""

import time
import warnings
from pathlib import Path

import numpy as np

import gwlib
from gwlib.model.offspring import expected_size
from gwlib.paper.enumeration import enumerate_trees
from gwlib.report import style

# Two children at most, since that lets enumeration reach the most depths.
THETA, P = np.array([0, 0.2, 0.8]), 0.2
DEPTHS = (1, 2, 3, 4, 5, 6, 8, 10, 12, 14, 17, 20, 23, 26)
LONGEST = 3.0
METHODS = {
    "exact": "enumeration (Exact)",
    "approximate": "MCMC (Approximate)",
    "mle": "recursion, maximum",
    "posterior": "recursion, posterior",
}


def typical_sample(depth):
    """A sample of a tree within a fifth of the mean size."""
    for seed in range(1000):
        tree = gwlib.simulate(THETA, depth, seed)
        if abs(len(tree) / expected_size(THETA, depth) - 1) < 0.2:
            sample = gwlib.observe(tree, P, seed + 1)
            if len(sample):
                return len(tree), sample
    raise RuntimeError(f"no typical tree of depth {depth}")


def seconds(seen, method):
    enumerate_trees.cache_clear()
    start = time.process_time()
    sample = gwlib.Sample(seen.parent, seen.observed, P, seen.depth)
    gwlib.estimate(sample, method, max_offspring=2, min_offspring=1, rng=0)
    return time.process_time() - start


def main():
    for method in METHODS:
        seconds(typical_sample(2)[1], method)  # compiling is not timed
    curves, running = {method: [] for method in METHODS}, list(METHODS)
    for depth in DEPTHS:
        nodes, sample = typical_sample(depth)
        report = []
        for method in running.copy():
            try:
                taken = seconds(sample, method)
            except gwlib.InputError:
                taken = np.inf
                report.append(f"{method} refused")
            else:
                curves[method].append((nodes, taken))
                report.append(f"{method} {taken:.3f} s")
            if taken > LONGEST:
                running.remove(method)
        print(f"{nodes:>10,} nodes: {', '.join(report)}")

    figure, axes = style.figure(figsize=(7, 4))
    for (method, label), marker in zip(METHODS.items(), "s^ox", strict=True):
        axes.loglog(*np.transpose(curves[method]), marker=marker, label=label)
    axes.set(xlabel="nodes in the tree", ylabel="seconds to an estimate", title=f"W = 2, p = {P}")
    figure.legend(loc="outside lower center", ncols=2, frameon=False)
    path = Path(__file__).resolve().parents[1] / "_build/benchmarks/time-against-size.png"
    path.parent.mkdir(parents=True, exist_ok=True)
    figure.savefig(path, dpi=150)
    print(f"plot: {path}")


if __name__ == "__main__":
    warnings.simplefilter("ignore", gwlib.GwlibWarning)
    main()
