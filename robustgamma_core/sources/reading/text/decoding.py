"""Bytes to text."""

import codecs
import re

from robustgamma_core.errors import InputError
from robustgamma_core.sources.folding import fold
from robustgamma_core.sources.reading.vocabulary import MONTH_NUMBERS, mentions_rain, role_of

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = (
    "cp1252", "cp1251", "cp1250", "cp1254", "cp932", "gb18030", "cp949", "big5", "euc_jp", "cp1253", "cp1256", "cp874",
    "koi8_r", "cp866", "cp850", "mac_roman",
)  # fmt: skip
_SAMPLE = 65_536
_INVISIBLE = "\ufeff\u200b\x1a\x00"


def decode(content: bytes, encoding: str | None) -> tuple[str, str]:
    """The text, with lines ended by \\n, and the encoding used."""
    encoding = encoding or _unicode_form(content)
    try:
        text = content.decode(encoding or "utf-8")
        if encoding:
            text.encode()  # Some codecs let lone surrogates through.
    except LookupError:
        raise InputError(f"There is no text encoding named {encoding!r}; try utf-8 or cp1252.") from None
    except ValueError:
        if encoding:
            raise InputError(f"The file is not valid {encoding} text; set another encoding, or save as CSV.") from None
        encoding = "utf-8" if _is_mostly_utf8(content) else _code_page(content)
        text = content.decode(encoding, "replace")
    head = text[:_SAMPLE].rstrip("\x00")
    if len(re.findall(r"[\x00-\x08\x0e-\x19\x1c-\x1f]", head)) > max(2, len(head) // 100):
        raise InputError("The file is neither text nor a workbook; give CSV, plain text or Excel.")
    for char in _INVISIBLE:
        text = text.replace(char, "")
    return text.replace("\r\n", "\n").replace("\r", "\n"), encoding or "utf-8"


def _unicode_form(content: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    # Digits and separators in UTF-16 have a zero in every other byte.
    even, odd = content[0:4000:2], content[1:4000:2]
    for zeros, others, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if zeros.count(0) > 0.5 * len(zeros) and others.count(0) < 0.1 * len(others):
            return encoding
    return None


def _is_mostly_utf8(content: bytes) -> bool:
    """A stray byte, or a last character cut short, must not garble all the others."""
    text = content[: 16 * _SAMPLE].decode("utf-8", "replace")
    broken = text.count("\ufffd")
    return len(text) - len(text.encode("ascii", "ignore")) - broken >= max(1, 3 * broken)


def _code_page(content: bytes) -> str:
    """The page in which most words are known ones; failing that, the likeliest by its letters."""
    lines = (_start_of(line) for line in content[: 16 * _SAMPLE].splitlines() if not line.isascii())
    sample = b"\n".join(list(dict.fromkeys(lines))[:60])
    known = {page: _known_words(sample, page) for page in _CODE_PAGES}
    best = max(known, key=known.__getitem__)
    western = known["cp1252"] >= 0 and not re.search(rb"[\x80-\xff]{3}|[\x80-\xff]{2}.[\x80-\xff]", sample)
    if known[best] > 0 or western:
        return best
    from charset_normalizer import from_bytes

    guess = from_bytes(sample, cp_isolation=list(_CODE_PAGES)).best()
    return guess.encoding if guess else "cp1252"


def _start_of(line: bytes) -> bytes:
    """Cut after a space, tab or comma, none of which is ever the second half of a character."""
    return line if len(line) <= 400 else re.sub(rb"[\x30-\x3a\x3c-\xff]+$", b"", line[:400]) or line[:2000]


def _known_words(sample: bytes, page: str) -> int:
    try:
        found = set(re.findall(r"[^\W\d_]+", sample.decode(page)))
    except ValueError:
        return -1
    foreign = (word for word in found if not word.isascii())
    return sum(bool(mentions_rain(word) or role_of(word) or fold(word) in MONTH_NUMBERS) for word in foreign)
