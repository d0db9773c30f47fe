import shutil
from contextlib import contextmanager

import pytest
from tiny_book import TinyBook, copy_notebooks


@contextmanager
def tiny_book(folder):
    book = TinyBook(folder)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("gwbook.build.build_site", copy_notebooks)
        patch.setenv("TINY_BOOK_ORDERS", str(book.orders))
        patch.setenv("XDG_CACHE_HOME", str(folder / "user cache"))
        yield book
    for process in book.started:
        process.kill()
        process.communicate()


@pytest.fixture
def book(tmp_path):
    """A tiny book that has never been built."""
    with tiny_book(tmp_path) as book:
        yield book


@pytest.fixture(scope="session")
def reference(tmp_path_factory):
    """The tiny book as one undisturbed worker builds it."""
    with tiny_book(tmp_path_factory.mktemp("reference")) as book:
        assert book.build("--workers", "1") == 0
    return book


@pytest.fixture
def built(book, reference):
    """A tiny book with a finished build, and its cache, in its output folder."""
    shutil.copytree(reference.out, book.out)
    return book
