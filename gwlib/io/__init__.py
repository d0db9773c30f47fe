"""Users' files in, results out."""

from pathlib import PurePath

FORMATS = ("table", "paths", "newick")
_SUFFIXES = {
    **dict.fromkeys([".csv", ".tsv", ".xlsx"], "table"),
    **dict.fromkeys([".nwk", ".newick", ".nhx", ".nw", ".tre", ".tree", ".treefile"], "newick"),
    ".paths": "paths",
}


def format_of(name: str) -> str | None:
    """The format that a file's name suggests."""
    return _SUFFIXES.get(PurePath(name).suffix.lower())
