"""Text in the form in which words are compared."""

import unicodedata


def fold(text: str) -> str:
    """Lower case without accents."""
    if text.isascii():
        return text.lower()
    bare = "".join(char for char in unicodedata.normalize("NFKD", text) if not unicodedata.combining(char))
    return unicodedata.normalize("NFC", bare).casefold().translate({ord("ø"): "o", ord("ı"): "i", ord("ł"): "l"})
