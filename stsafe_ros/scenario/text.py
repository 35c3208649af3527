"""Read a text file however it was saved."""

import codecs
from pathlib import Path

from stsafe_ros.errors import InputError
from stsafe_ros.scenario.limits import MAX_FILE_BYTES

_MARKS = (  # UTF-32 first: its little-endian mark begins with UTF-16's
    ((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE), "utf-32"),
    ((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE), "utf-16"),
)
_LOOK_ALIKES = {
    "\r\n": "\n",
    "\r": "\n",
    "\N{NO-BREAK SPACE}": " ",
    "\N{NARROW NO-BREAK SPACE}": " ",
    "\N{MINUS SIGN}": "-",
    "\N{ZERO WIDTH SPACE}": "",
    "\N{ZERO WIDTH NO-BREAK SPACE}": "",  # the byte-order mark
    "\x1a": "",  # DOS's end of file
}


def read_text(path: Path) -> str:
    """The file's text, with plain line ends, spaces and minus signs."""
    try:
        with path.open("rb") as file:
            data = file.read(MAX_FILE_BYTES + 1)
    except (OSError, ValueError) as error:
        raise InputError(f"{path}: cannot be read: {getattr(error, 'strerror', error)}") from None
    if len(data) > MAX_FILE_BYTES:
        raise InputError(f"{path}: larger than the limit of {MAX_FILE_BYTES // 10**6} MB")
    text = _decode(data)
    if "\0" in text or data.startswith(b"PK\3\4"):
        raise InputError(f"{path}: not a text file; save it as plain YAML or CSV")
    del data  # a large file is held no more than twice
    for odd, plain in _LOOK_ALIKES.items():
        text = text.replace(odd, plain)
    return text


def _decode(data: bytes) -> str:
    """Unicode if it is, else Windows-1252.

    Keys and numbers are ASCII, so taking one code page for another changes no value.
    """
    for marks, encoding in _MARKS:
        if data.startswith(marks):
            return data.decode(encoding, errors="replace")
    head = data[:400]
    for zeros, encoding in ((head[1::2], "utf-16-le"), (head[::2], "utf-16-be")):
        if zeros.count(0) > len(zeros) / 2:
            return data.decode(encoding, errors="replace")
    try:
        return data.decode("utf-8")
    except UnicodeDecodeError:
        return data.decode("cp1252", errors="replace")
