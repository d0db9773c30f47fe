"""Compressed files, and files of other programs that cannot be read."""

import bz2
import gzip
import io
import lzma
import re
import zlib
from typing import Any

from gwlib import files
from gwlib.errors import InputError

_OPENERS: dict[bytes, Any] = {
    rb"\x1f\x8b": gzip.open,
    rb"BZh[1-9]1AY": bz2.open,
    rb"\xfd7zXZ\0": lzma.open,
}
_TABLE = "a table with a row for each individual, and columns id and parent"
_OTHER_FILES = {
    rb"\xd0\xcf\x11\xe0": "is an old or password-protected Office file; save it as xlsx or CSV",
    rb"%PDF": "is a PDF; export the table as CSV",
    rb"PAR1|ARROW1|<stata_dta>|\$FL[23]|SQLite format 3": "is another program's own; export the "
    "table as CSV, or read it with pandas and pass the DataFrame",
    rb"PK\x03\x04.{26}mimetypeapplication/vnd\.oasis": "is an OpenDocument file (.ods), which "
    "cannot be read; export it as xlsx or CSV",
}
_OTHER_TEXT = {
    rb'\s*(\[\s*)*\{\s*["}]|\s*\[\s*\[\s*["\d]': f"is JSON; make it {_TABLE}, as CSV",
    rb"\s*<(\?xml|!doctype|html|graphml|gexf|phyloxml)": f"is XML or HTML; export {_TABLE}, as CSV",
}


def unpacked(content: bytes) -> bytes:
    """The content, unpacked if it is compressed. The limit on size holds for what comes out."""
    opener = next((one for start, one in _OPENERS.items() if re.match(start, content)), None)
    if opener:
        whole = io.BytesIO()
        try:
            with opener(io.BytesIO(content)) as file:
                while block := file.read(2**24):
                    whole.write(block)
                    if whole.tell() > files.MAX_FILE_BYTES:
                        raise InputError(
                            f"the file unpacks to more than the limit of {files.MAX_FILE_BYTES:,} "
                            "bytes; remove the columns that are not needed"
                        )
        except (OSError, EOFError, zlib.error, lzma.LZMAError):
            raise InputError("the file is compressed, and is damaged or cut short") from None
        content = whole.getvalue()
    _refuse(content, _OTHER_FILES)
    if content[257:262] == b"ustar":
        raise InputError("the file is a tar archive; take the table out of it")
    return content


def refuse_other_text(text: bytes) -> None:
    _refuse(text, _OTHER_TEXT)


def _refuse(content: bytes, kinds: dict[bytes, str]) -> None:
    for start, remedy in kinds.items():
        if re.match(start, content[:4096], re.S | re.I):
            raise InputError(f"the file {remedy}")
