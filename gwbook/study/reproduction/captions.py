"""The name, caption, alternative text and data of each figure of squared error."""

from collections.abc import Sequence
from typing import Any

import pandas as pd

from gwbook.study.markup import in_words, slug, text
from gwbook.study.methods import BASELINES, SEARCHED, label
from gwbook.study.reproduction import printed
from gwbook.study.results import Results

SUMMARY = {
    0: "minimum",
    0.25: "lower_quartile",
    0.5: "median",
    0.75: "upper_quartile",
    1: "maximum",
}


def boxes(results: Results, name: str, method: str) -> dict[str, Any]:
    ps = results.ps(name)
    sums = ", ".join(f"{_summed(results, name, method, p)} at p = {p}" for p in ps)
    return {
        "name": f"mse-{slug(method)}-{slug(name)}",
        "data": _five_numbers({p: results.errors(name, method, p) for p in ps}, "p"),
        "caption": f"{_title(results, 'boxes', method, name)}Squared error of "
        f"{text(label(method))} on {text(name)}. Each box covers {len(results.cell(name))} "
        f"datasets and marks their minimum, quartiles and maximum.{_search(results, [method])}",
        "alt": f"Box plots of the squared error of {label(method)} on {name}, for each number of "
        f"children and each p. The medians add up to {sums}.",
    }


def baselines(results: Results, name: str, methods: Sequence[str]) -> dict[str, Any]:
    ps = sorted({results.ps(name)[0], results.ps(name)[-1]})
    sums = ", ".join(f"{_summed(results, name, m, ps[0])} for {label(m)}" for m in methods)
    medians = {(p, m): results.errors(name, m, p).median() for p in ps for m in methods}
    solid = [text(label(m)) for m in methods if m not in BASELINES]
    return {
        "name": f"baselines-{slug(name)}",
        "data": pd.concat(medians, names=["p", "method"]).reset_index(name="median"),
        "caption": f"{_title(results, 'baselines', methods[0], name)}Median squared error on "
        f"{text(name)} of {in_words(solid)} (solid) and of the histograms of the top levels "
        f"(dashed), at the lowest and the highest $p$.{_search(results, methods)}",
        "alt": f"Lines of median squared error against the number of children on {name}. "
        f"At p = {ps[0]} the medians add up to {sums}.",
    }


def compared(results: Results, name: str, methods: Sequence[str]) -> dict[str, Any]:
    p = results.middle(name).p
    sums = ", ".join(f"{_summed(results, name, m, p)} for {label(m)}" for m in methods)
    return {
        "name": f"compared-{slug(name)}",
        "data": _five_numbers({m: results.errors(name, m) for m in methods}, "method"),
        "caption": f"Squared errors on the same datasets of {text(name)}, at $p={p}$. Each box "
        f"marks the minimum, quartiles and maximum.{_search(results, methods)}",
        "alt": f"Box plots of squared error on {name} for each number of children and each "
        f"estimator. The medians add up to {sums}.",
    }


def _five_numbers(groups: dict[Any, pd.DataFrame], by: str) -> pd.DataFrame:
    fives = {key: errors.quantile(list(SUMMARY)).T for key, errors in groups.items()}
    return pd.concat(fives, names=[by]).rename(columns=SUMMARY).reset_index()


def _search(results: Results, methods: Sequence[str]) -> str:
    return f" {results.search()}" if set(methods) & set(SEARCHED) else ""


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
