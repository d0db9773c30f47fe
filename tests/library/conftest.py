import pytest

import gwlib


@pytest.fixture
def write(tmp_path):
    def write(content, name="cases.csv"):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return write


@pytest.fixture
def read(write):
    def read(content, name="cases.csv", p=0.5, **options):
        return gwlib.read_sample(write(content, name), p, **options)

    return read


@pytest.fixture(scope="session")
def shape():
    """A forest as text, equal for two samples exactly when they match up to numbering."""

    def shape(sample):
        below = [[] for _ in range(len(sample) + 1)]
        for node in sample.node_depth.argsort()[::-1]:
            mark = "" if sample.observed is None else "o*"[int(sample.observed[node])]
            below[sample.parent[node]].append(f"({mark}{''.join(sorted(below[node]))})")
        return "".join(sorted(below[-1]))

    return shape
