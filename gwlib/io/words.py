"""The words that people write in cells."""

from gwlib.io.text import tidy

MARKS = {
    **dict.fromkeys(["1", "1.0", "1,0", "yes", "y", "true", "t", "x", "observed", "sampled"], True),
    **dict.fromkeys(["0", "0.0", "0,0", "no", "n", "false", "f", "unobserved", "unsampled"], False),
}
MISSING = {
    *("", "NA", "N/A", "#N/A", "<NA>", "NaN", "nan", "NaT"),
    *("NULL", "null", "None", "\\N", "-", "."),
}


def in_any_case(*words: str) -> set[str]:
    return {
        way(word)
        for word in words
        for way in (str, str.lower, str.upper, str.title, str.capitalize)
    }


def plain_value(value: object) -> str | bool:
    """Equal for two cells that say the same, such as TRUE and yes, or 2 and 2.0."""
    text = tidy(str(value))
    word = "" if text in MISSING else text.lower().removesuffix(".0")
    return MARKS[word] if word in ("1", "0", "true", "false", "yes", "no") else word
