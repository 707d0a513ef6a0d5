"""The bibliography, in author-year style."""

import re
from dataclasses import dataclass
from pathlib import Path

from pybtex.database import Entry, Person, parse_file
from pybtex.richtext import Text

_CHANGE_OF_TYPE = re.compile(r"\\(?:text(?:it|bf|sc)|emph|it|em)\b\s*")  # Pybtex would print these.


@dataclass(frozen=True)
class Reference:
    authors: str
    year: str
    title: str
    venue: str
    details: str
    url: str
    note: str

    @property
    def text(self) -> str:
        return f"{self.authors} ({self.year}). {self.title} {self.venue}{self.details}".strip()

    @property
    def markdown(self) -> str:
        title = f"[{self.title}](<{self.url}>)" if self.url else self.title
        source = f" *{self.venue}*{self.details}." if self.venue else ""
        note = f" {self.note}." if self.note else ""
        return f"{self.authors} ({self.year}). {title}{source}{note}"


def load_references(path: Path) -> dict[str, Reference]:
    """The entries of a BibTeX file by key, in alphabetical order of author."""
    entries = parse_file(path, encoding="utf-8").entries
    references = {key: _reference(entry) for key, entry in entries.items()}
    return dict(sorted(references.items(), key=lambda item: item[1].text.casefold()))


def _plain(latex: str) -> str:
    return str(Text.from_latex(_CHANGE_OF_TYPE.sub("", latex)))


def _name(person: Person) -> str:
    family = _plain(" ".join(person.prelast_names + person.last_names))
    initials = " ".join(f"{_plain(name)[0]}." for name in person.first_names + person.middle_names)
    return f"{family}, {initials}" if initials else family


def _reference(entry: Entry) -> Reference:
    raw = {name.lower(): value for name, value in entry.fields.items()}

    def field(*names: str) -> str:
        return next((_plain(raw[name]) for name in names if name in raw), "")

    people = entry.persons.get("author") or entry.persons.get("editor") or [Person("Anonymous")]
    *others, last = map(_name, people)
    title = field("title")
    venue = field("journal", "booktitle", "publisher", "howpublished", "institution", "school")
    if not venue and "eprint" in raw:
        venue = f"arXiv:{raw['eprint']}"
    return Reference(
        authors=f"{', '.join(others)} and {last}" if others else last,
        year=field("year") or "no date",
        title=title if title.endswith(("?", "!", ".")) else f"{title}.",
        venue=venue,
        details="".join(f", {part}" for part in (field("volume"), field("pages")) if part),
        url=f"https://doi.org/{raw['doi']}" if "doi" in raw else raw.get("url", ""),
        note=field("note"),
    )
