"""From a file to a fit, as a whole command: time, memory and growth."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

GWLIB = [sys.executable, "-m", "gwlib"]
NEGBIN = ["--p", "0.3", "--family", "negbin"]
# A child starts with its parent's peak memory, so the large files are made in another process.
MAKE = [sys.executable, __file__]


def measure(command):
    """Wall seconds, CPU seconds and peak gigabytes."""
    start = time.perf_counter()
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(f"failed: {command}")
    peak = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    return time.perf_counter() - start, usage.ru_utime + usage.ru_stime, peak / 1e9


def write_line_list(path, rows):
    """At least so many cases, in shuffled order and with text ids: the reader's harder case."""
    import numpy as np

    import gwlib
    from gwlib.io.example import family_theta

    theta, random = family_theta("negbin", 0.8, 0.3), np.random.default_rng(0)
    sample = gwlib.observe(gwlib.simulate(theta, None, random, trees=int(0.47 * rows)), 0.3, random)
    assert len(sample) >= rows
    parent, observed = sample.parent.tolist(), sample.observed.tolist()
    with Path(path).open("w") as file:
        file.write("case_id,infector,observed,age\n")
        for i in random.permutation(len(sample)).tolist():
            infector = f"case-{parent[i]}" if parent[i] >= 0 else "NA"
            file.write(f"case-{i},{infector},{observed[i]},{i % 90}\n")


def show(name, figures, baseline, target):
    wall, cpu, peak = figures
    print(f"{name}: {wall:.2f} s ({cpu:.2f} s CPU), {peak:.2f} GB | {baseline} | target {target}")


def main(folder):
    def best(command):
        return min(measure(command) for _ in range(3))

    bare = best([sys.executable, "-c", "pass"])[0]
    show("gwlib --help", best([*GWLIB, "--help"]), f"bare Python {bare:.2f} s", "0.5 s")

    small = folder / "small.csv"
    subprocess.run(
        [*GWLIB, "simulate", "--example", "--out", small], capture_output=True, check=True
    )
    imports = best([sys.executable, "-c", "import numba, scipy.special"])[0]
    for name, options in {"negbin": NEGBIN, "free-form": NEGBIN[:2]}.items():
        figures = best([*GWLIB, "estimate", small, *options])
        show(f"small file, {name}", figures, f"importing numba and scipy {imports:.2f} s", "3 s")

    results = []
    for rows, target in {10**6: "10 s, 1 GB", 10**7: "ten times that"}.items():
        large = folder / "large.csv"
        subprocess.run([*MAKE, large, str(rows)], check=True)
        read = f"import pandas; pandas.read_csv({str(large)!r})"
        pandas_alone = measure([sys.executable, "-c", read])[0]
        results.append(measure([*GWLIB, "estimate", large, *NEGBIN]))
        show(
            f"{rows:,} rows to negbin", results[-1], f"pandas.read_csv {pandas_alone:.2f} s", target
        )
    wall, cpu, peak = (large / small for small, large in zip(*results, strict=True))
    print(
        f"ten times the rows: {wall:.1f} x time ({cpu:.1f} x CPU), {peak:.1f} x memory | target 10"
    )


if __name__ == "__main__":
    if len(sys.argv) > 1:
        write_line_list(sys.argv[1], int(sys.argv[2]))
    else:
        with tempfile.TemporaryDirectory() as name:
            main(Path(name))
