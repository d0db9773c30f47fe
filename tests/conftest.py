import os
import warnings
from contextlib import suppress
from pathlib import Path

import pandas as pd
import pytest
from filelock import FileLock
from installing import build_wheel, install, run

from gwlib.errors import GwlibWarning, InputError


@pytest.fixture(scope="session")
def quick_book(tmp_path_factory):
    """The output folder of one real ``gwlib book --quick``, shared by all test processes.

    It is built from a wheel in a clean environment, under a path with spaces. To use a build that
    you have already, set GWLIB_TEST_BOOK to its folder.
    """
    if existing := os.environ.get("GWLIB_TEST_BOOK"):
        return Path(existing).resolve()
    shared = tmp_path_factory.getbasetemp()
    if "PYTEST_XDIST_WORKER" in os.environ:
        shared = shared.parent
    folder = shared / "a reader's folder"
    with FileLock(shared / "quick-book.lock"):
        if not folder.exists():
            folder.mkdir()
            _build_from_wheel(folder)
    assert (folder / "_build/html/index.html").exists(), "the quick book failed in an earlier test"
    return folder / "_build"


def _build_from_wheel(folder):
    from gwbook.site import find_chromium

    wheel = build_wheel(folder / "dist")
    gwlib = install(f"gwlib[book] @ {wheel.as_uri()}", folder / "my env", "--compile-bytecode")
    options = ["--quick"]
    with suppress(InputError):
        find_chromium()
        options.append("--pdf")
    run(gwlib, "book", *options, cwd=folder)


@pytest.fixture
def only_gwlib_may_warn():
    with warnings.catch_warnings():
        warnings.simplefilter("error", RuntimeWarning)
        warnings.simplefilter("ignore", GwlibWarning)
        yield


@pytest.fixture(scope="session")
def reference_table():
    """Reads a CSV file of the reference data, which the project does not carry."""

    def read(name):
        path = Path(os.environ.get("GWLIB_TEST_DATA", ""), name)
        if not path.is_file():
            pytest.skip(f"GWLIB_TEST_DATA does not name a folder with {name}")
        return pd.read_csv(path)

    return read
