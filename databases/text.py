"""The one place where files that people write are turned into text."""

import codecs
from pathlib import Path

from databases.errors import InputError

MAX_BYTES = 256 * 2**20
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_text(path: Path, max_bytes: int = MAX_BYTES) -> str:
    """The file's text with plain newlines, whatever its encoding."""
    try:
        if path.stat().st_size > max_bytes:
            raise InputError(f"{path} is larger than the limit of {max_bytes // 2**20} MB; split it.")
        raw = path.read_bytes()
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}. Check the path.") from None
    return _decode(raw, path).replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")


def _decode(raw: bytes, path: Path) -> str:
    encoding = next((name for mark, name in _MARKS if raw.startswith(mark)), None)
    if encoding is None and b"\0" not in raw:
        for candidate in ("utf-8", "cp1252"):
            try:
                text = raw.decode(candidate)
            except UnicodeDecodeError:
                continue
            if candidate == "utf-8" or _looks_western(text):
                return text
    if encoding is None:
        from charset_normalizer import from_bytes

        best = from_bytes(raw).best()
        encoding = best.encoding if best else "utf-8"
    try:
        text = raw.decode(encoding)
    except UnicodeDecodeError:
        text = "\0"
    if "\0" in text:
        raise InputError(f"{path} is not text in a known encoding; save it as UTF-8.")
    return text


def _looks_western(text: str) -> bool:
    """Western languages scatter their accents; other scripts misread as cp1252 come in runs."""
    run = 0
    for character in text:
        run = run + 1 if character > "\x7f" else 0
        if run > 3:
            return False
    return True
