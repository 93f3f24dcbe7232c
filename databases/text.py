"""The one place where files that people write are turned into text."""

import codecs
import re
from pathlib import Path

from databases.errors import InputError

MAX_BYTES = 256 * 2**20
MIN_BYTES_TO_GUESS = 200  # outside ASCII; with fewer, code pages cannot be told apart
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
    except ValueError:
        raise InputError(f"Cannot read {str(path)!r}: no file can have that name. Check the path.") from None
    return _decode(raw, path).replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")


def _decode(raw: bytes, path: Path) -> str:
    encoding = next((name for mark, name in _MARKS if raw.startswith(mark)), None)
    if encoding is None and b"\0" not in raw:
        for candidate in ("utf-8", "cp1252"):
            try:
                text = raw.decode(candidate)
            except UnicodeDecodeError:
                continue
            if candidate == "utf-8" or (_looks_western(text) and not _is_partly_utf8(raw)):
                return text
        _refuse_if_ambiguous(raw, path)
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


def _is_partly_utf8(raw: bytes) -> bool:
    """Accented Latin letters in UTF-8 make byte pairs that Western text never has."""
    return bool(re.search(rb"\xc3[\xa0-\xbf]", raw))


def _refuse_if_ambiguous(raw: bytes, path: Path) -> None:
    text = raw.decode("utf-8", "replace")
    foreign = len(raw) - len(raw.decode("ascii", "ignore"))
    if foreign < MIN_BYTES_TO_GUESS or text.count("\ufffd") < foreign / 10:
        line = text.partition("\ufffd")[0].count("\n") + 1
        raise InputError(
            f"{path}, line {line}: the encoding cannot be told for sure; save the file as UTF-8."
        )


def _looks_western(text: str) -> bool:
    """Western languages scatter their accents; other scripts misread as cp1252 come in runs."""
    if re.search(r"[^\W\d_][¡£¥¬¯³¹¼½¾¿][a-z]", text):  # a Central European letter, misread as a sign
        return False
    run = 0
    for character in text:
        run = run + 1 if character > "\x7f" else 0
        if run > 3:
            return False
    return True
