"""Files as people save them, to one form of text."""

from __future__ import annotations

import codecs
from pathlib import Path

from boltzc import limits
from boltzc.errors import NOWHERE, Source, Span, SpecError, refusal
from boltzc.notation import check_encodable

# The mark of UTF-32 LE begins with that of UTF-16 LE, so it is tried first.
_MARKS = {
    codecs.BOM_UTF32_LE: "UTF-32-LE",
    codecs.BOM_UTF32_BE: "UTF-32-BE",
    codecs.BOM_UTF16_LE: "UTF-16-LE",
    codecs.BOM_UTF16_BE: "UTF-16-BE",
}


def load(path: Path, wanted_at: Span | None = None) -> Source:
    """Read a file. `wanted_at` is the import that asks for it, if one does."""
    name = str(path)
    try:
        # A pipe may be the main input, but an import of one could wait for ever.
        if wanted_at and path.exists() and not path.is_file():
            raise refusal(f"cannot read {name}: it is not a file", wanted_at)
        with path.open("rb") as file:
            data = file.read(limits.FILE_BYTES + 1)
    except SpecError:
        raise
    except (OSError, ValueError) as error:
        reason = str(getattr(error, "strerror", None) or error).lower()
        raise refusal(f"cannot read {name}: {reason}", wanted_at or NOWHERE) from None
    return decode(name, data)


def decode(name: str, data: bytes) -> Source:
    """UTF-8, or what a byte-order mark says. A code page is never guessed."""
    _check_length(name, len(data))
    marked = (code for mark, code in _MARKS.items() if data.startswith(mark))
    encoding = next(marked, "UTF-8")
    if encoding == "UTF-8" and b"\0" in data[:4]:
        raise refusal(
            "this file is not UTF-8 text",
            Span(Source(name, ""), 0, 0),
            "It may be UTF-16 or UTF-32 without a byte-order mark. Save it as UTF-8.",
        )
    try:
        return source_of(name, data.decode(encoding))
    except UnicodeDecodeError as error:
        place = len(_tidy(data[: error.start].decode(encoding)))
        source = Source(name, _tidy(data.decode(encoding, "replace")))
        raise refusal(
            f"byte 0x{data[error.start]:02X} is not valid {encoding}",
            Span(source, place, place + 1),
            "The file may be in a legacy encoding (a code page such as Windows-1252 "
            "or Latin-1), or cut short. Save it as UTF-8.",
        ) from None


def source_of(name: str, text: str) -> Source:
    _check_length(name, len(text))
    source = Source(name, _tidy(text))
    check_encodable(source.text, Span(Source(name, ""), 0, 0))
    return source


def _tidy(text: str) -> str:
    return text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n")


def _check_length(name: str, length: int) -> None:
    if length > limits.FILE_BYTES:
        raise refusal(
            f"this file is larger than the limit of {limits.FILE_BYTES // 2**20} MiB",
            Span(Source(name, ""), 0, 0),
        )
