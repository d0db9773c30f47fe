import doctest
import inspect

import numpy
import pandas
import pytest

import gwlib

FUNCTIONS = [name for name in gwlib.__all__ if inspect.isfunction(getattr(gwlib, name))]


@pytest.mark.parametrize("name", FUNCTIONS)
def test_every_public_function_has_an_example_that_holds(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {"gwlib": gwlib, "numpy": numpy, "pandas": pandas}
    example = doctest.DocTestParser().get_doctest(getattr(gwlib, name).__doc__, names, name, "", 0)
    failed, attempted = doctest.DocTestRunner().run(example)
    assert attempted and not failed
