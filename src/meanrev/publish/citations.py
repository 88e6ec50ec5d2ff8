"""Author-year citations from BibTeX files, for notebooks made without Sphinx."""

import re
import unicodedata
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path

_ACCENTS = dict(
    zip("`'^~\"cvu=.", "\u0300\u0301\u0302\u0303\u0308\u0327\u030c\u0306\u0304\u0307", strict=True)
)
_LETTERS = {"o": "ø", "O": "Ø", "l": "ł", "L": "Ł", "ss": "ß", "aa": "å", "ae": "æ", "i": "i"}


@dataclass(frozen=True)
class Work:
    surnames: tuple[str, ...]
    year: str
    details: str

    @property
    def authors(self) -> str:
        many = len(self.surnames) > 2
        return f"{self.surnames[0]} et al." if many else " and ".join(self.surnames)

    @property
    def entry(self) -> str:
        *first, last = self.surnames
        names = f"{', '.join(first)} and {last}" if first else last
        return f"{names} ({self.year}). {self.details}"


def read_works(paths: Iterable[Path]) -> dict[str, Work]:
    """The entries of BibTeX files, by key in lower case."""
    works = {}
    for path in paths:
        text = path.read_text(encoding="utf-8")
        for entry in re.finditer(r"^@\w+\s*(\{)\s*([^,\s]+)\s*,", text, re.MULTILINE):
            body = _braced(text, entry.start(1)).partition(",")[2]
            works[entry[2].lower()] = _work(_fields(body), entry[2])
    return works


def cite(style: str, keys: str, works: Mapping[str, Work]) -> tuple[str, list[Work]]:
    """The text of a role such as ``cite:t``, and the works that it names."""
    parts, cited = [], []
    for before, key, after in re.findall(r"(?:\{([^}]*)\})?([^,{}\s]+)(?:\{([^}]*)\})?", keys):
        if (work := works.get(key.lower())) is None:
            parts.append(key)
            continue
        cited.append(work)
        year = f"{work.year}, {after}" if after else work.year
        if style.startswith("author"):
            text = work.authors
        elif style.startswith("year"):
            text = year
        elif style.startswith(("t", "ct")):
            text = f"{work.authors} ({year})"
        else:
            text = f"{work.authors}, {year}"
        parts.append(f"{before} {text}".strip())
    joined = "; ".join(parts)
    return f"({joined})" if style in ("", "p", "ps") or style.endswith("par") else joined, cited


def _work(fields: dict[str, str], key: str) -> Work:
    people = _split(fields.get("author") or fields.get("editor") or key, r"\s+and\s+")
    venues = ("journal", "booktitle", "publisher", "institution", "school", "howpublished")
    venue = next((f"*{_plain(fields[name])}*" for name in venues if name in fields), "")
    place = [venue, *(_plain(fields.get(name, "")) for name in ("volume", "pages"))]
    sentences = [_plain(fields.get("title", "")), ", ".join(filter(None, place))]
    details = " ".join(s if s[-1] in ".?!" else f"{s}." for s in sentences if s)
    return Work(tuple(map(_surname, people)), _plain(fields.get("year", "n.d.")), details)


def _surname(person: str) -> str:
    parts = _split(person, ",")
    if len(parts) > 1:
        return _plain(parts[0])
    words = _split(person.strip(), r"\s+")
    particle = next((i for i, word in enumerate(words) if word[0].islower()), -1)
    return _plain(" ".join(words[particle:]))


def _fields(body: str) -> dict[str, str]:
    fields = {}
    position = 0
    while field := re.compile(r'(\w+)\s*=\s*(?:(\{)|"((?:\\.|[^"])*)"|(\w+))').search(
        body, position
    ):
        value = _braced(body, field.start(2)) if field[2] else field[3] or field[4] or ""
        fields[field[1].lower()] = value
        position = field.end() + (len(value) if field[2] else 0)
    return fields


def _braced(text: str, start: int) -> str:
    """What lies between the brace at `start` and its partner."""
    depth = 0
    for position in range(start, len(text)):
        depth += (text[position] == "{") - (text[position] == "}")
        if depth == 0:
            return text[start + 1 : position]
    return text[start + 1 :]


def _split(text: str, separator: str) -> list[str]:
    """Split at separators outside braces."""
    pieces, start = [], 0
    for found in re.finditer(separator, text):
        if text.count("{", 0, found.start()) == text.count("}", 0, found.start()):
            pieces.append(text[start : found.start()])
            start = found.end()
    return [*pieces, text[start:]]


def _plain(latex: str) -> str:
    text = re.sub(r"\\(ss|aa|ae|[oOlLi])\b", lambda found: _LETTERS[found[1]], latex)
    accented = r"""\\([`'^~"=.]|[cvu](?=[ {]))\s*\{?(\w)\}?"""
    text = re.sub(accented, lambda found: found[2] + _ACCENTS[found[1]], text)
    text = re.sub(r"[{}]|\\(?=[&%_])", "", text).replace("---", "—").replace("--", "–")
    return unicodedata.normalize("NFC", " ".join(text.replace("~", " ").split()))
