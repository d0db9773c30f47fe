import warnings

import pytest

from gwlib import GwlibWarning


@pytest.fixture(autouse=True)
def only_gwlib_may_warn():
    with warnings.catch_warnings():
        warnings.simplefilter("error", RuntimeWarning)
        warnings.simplefilter("ignore", GwlibWarning)
        yield
