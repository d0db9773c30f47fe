"""Classes by name, imported on first use, so that ``--help`` can list the names without numpy."""

from collections import UserDict
from pkgutil import resolve_name
from typing import Any


class Registry(UserDict[str, Any]):
    """Each value is given as a class, or as its place: ``"package.module:Class"``."""

    def __getitem__(self, name: str) -> Any:
        found = self.data[name]
        return resolve_name(found) if isinstance(found, str) else found
