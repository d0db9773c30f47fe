"""How to cite the paper and this companion, all read from CITATION.cff."""

from pathlib import Path
from typing import Any

import yaml


class Citations:
    def __init__(self, path: Path, address: str | None) -> None:
        self._companion = yaml.safe_load(path.read_text(encoding="utf-8"))
        self._paper = self._companion["references"][0]
        self._address = address
        self._date = str(self._companion.get("date-released", ""))

    def bibtex(self, work: str) -> str:
        """A code block with the entry of "paper" or of "companion"."""
        if work == "paper":
            key, entry = "murai2013", self._paper
            eprint = entry["url"].rpartition("/")[2]
            extra = {
                "year": entry["year"],
                "howpublished": f"arXiv:{eprint}",
                "eprint": eprint,
                "archivePrefix": "arXiv",
                "url": entry["url"],
            }
        else:
            key, entry = "gwlib", self._companion
            extra = {
                "year": self._date[:4],
                "howpublished": "Python library and executable book",
                "note": f"Version {entry['version']}",
                "url": self._address,
            }
        # The inner braces stop BibTeX from splitting a group's name or lowering a title's case.
        authors = (_name(a) if "family-names" in a else f"{{{_name(a)}}}" for a in entry["authors"])
        fields = {"author": " and ".join(authors), "title": f"{{{entry['title']}}}", **extra}
        lines = "".join(f"  {name} = {{{value}}},\n" for name, value in fields.items() if value)
        return f"```bibtex\n@misc{{{key},\n{lines}}}\n```"

    def meta_tags(self, pdf_url: str | None) -> list[tuple[str, str]]:
        """The tags that Google Scholar and reference managers read."""
        cited = [
            f"citation_title={self._paper['title']}",
            *(f"citation_author={_name(author)}" for author in self._paper["authors"]),
            f"citation_publication_date={self._paper['year']}",
            f"citation_arxiv_id={self._paper['url'].rpartition('/')[2]}",
        ]
        tags = [
            ("description", self._companion["abstract"]),
            ("citation_title", self._companion["title"]),
            *(("citation_author", _name(author)) for author in self._companion["authors"]),
            ("citation_publication_date", self._date.replace("-", "/")),
            ("citation_language", "en"),
            ("citation_public_url", self._address),
            ("citation_pdf_url", pdf_url),
            ("citation_reference", "; ".join(cited)),
        ]
        return [(name, content) for name, content in tags if content]


def _name(author: dict[str, Any]) -> str:
    return author.get("name") or f"{author['family-names']}, {author['given-names']}"
