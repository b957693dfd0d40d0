"""File names made from users' words, valid on every system."""

import re
import unicodedata

_MOST_BYTES = 120


def file_stem(*parts: str) -> str:
    """Such as "robustgamma-ORISSA-Jun-Sep". Letters, marks and digits of any script stay; all else becomes "-"."""
    text = "-".join(["robustgamma", *parts])
    kept = "".join(char if unicodedata.category(char)[0] in "LMN" else "-" for char in text)
    return re.sub("-+", "-", kept).encode()[:_MOST_BYTES].decode(errors="ignore").rstrip("-")
