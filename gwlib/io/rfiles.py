"""The data frames in R's .rds and .RData files."""

import re
import warnings
from collections.abc import Mapping
from typing import Any

import numpy as np

from gwlib.errors import InputError, warn

_START = re.compile(rb"(RD[XAB][23]\n)?(X\n\0\0\0[\2\3]|B\n[\2\3]\0\0\0|A\n[23]\n\d+\n\d+\n)")


def is_r_file(content: bytes) -> bool:
    return bool(_START.match(content))


def r_frames(content: bytes) -> dict[str, tuple[Any, Any]]:
    """Each data frame by name, with its line list if it is part of an epicontacts object."""
    import pandas as pd
    import rdata

    def dates(unit: str) -> Any:
        return lambda values, _: pd.to_datetime(
            pd.array(values, "Float64").astype(float), unit=unit
        )

    classes = {**rdata.conversion.DEFAULT_CLASS_MAP, "Date": dates("D"), "POSIXct": dates("s")}
    try:
        with warnings.catch_warnings(action="ignore"):  # of classes that need no conversion
            parsed = rdata.parser.parse_data(
                content, extension=".rda" if content[:2] == b"RD" else ".rds"
            )
            found = rdata.conversion.convert(parsed, classes, default_encoding="utf-8")
    except Exception:  # rdata passes on whatever its readers raise
        raise InputError(
            "the file is R's, but is damaged or holds an object that cannot be read; in R, save "
            "the table alone with saveRDS or write.csv"
        ) from None

    frames = {}
    waiting = [("", found)]
    for name, value in waiting:
        if isinstance(value, pd.DataFrame):
            frames[name] = (value.reset_index(drop=True).rename(lambda row: row + 1), None)
        elif isinstance(value, Mapping) and {"linelist", "contacts"} <= {*value}:
            if not np.all(value.get("directed", True)):
                warn(
                    "the epicontacts object is marked as undirected, and each contact was read as "
                    "from infecting to; if that is right, make it with directed = TRUE"
                )
            frames[name] = (value["contacts"], value["linelist"])
        elif isinstance(value, Mapping):
            waiting += [
                (f"{name}${key}" if name else str(key), item) for key, item in value.items()
            ]
    if not frames:
        raise InputError("the file is R's, but holds no data frame; save one with saveRDS")
    return frames
