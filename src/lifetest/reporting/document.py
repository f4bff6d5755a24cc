"""A document as plain blocks of plain text. Each format escapes the text in its own way."""

from collections.abc import Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class Heading:
    text: str


@dataclass(frozen=True)
class Paragraph:
    text: str
    lead: str = ""  # set in bold before the text
    is_warning: bool = False


@dataclass(frozen=True)
class Cell:
    text: str
    style: str = ""  # a CSS class in HTML
    link: str = ""  # a relative path without its suffix


@dataclass(frozen=True)
class Table:
    """The first `labels` columns name the row and are set left; the rest are set right.

    `header` has one row per level. Equal neighbours in an upper level span their columns.
    In a `grouped` table, a row with only its last label belongs with the row above, and a page
    never breaks there. A `prose` table holds sentences, which wrap.
    """

    caption: str
    header: Sequence[Sequence[str]]
    rows: Sequence[Sequence[str | Cell]]
    labels: int = 1
    grouped: bool = False
    prose: bool = False

    @property
    def cells(self) -> list[list[Cell]]:
        return [[c if isinstance(c, Cell) else Cell(c) for c in row] for row in self.rows]

    @property
    def groups(self) -> list[list[list[Cell]]]:
        groups: list[list[list[Cell]]] = []
        for row in self.cells:
            if not (groups and self.grouped) or any(c.text for c in row[: self.labels - 1]):
                groups.append([])
            groups[-1].append(row)
        return groups

    def spans(self, level: int) -> list[tuple[str, int]]:
        """One header row as (text, columns covered)."""
        spans: list[tuple[str, int]] = []
        paths = list(zip(*self.header[: level + 1], strict=True))
        for column, path in enumerate(paths):
            if column > self.labels and path == paths[column - 1] and level < len(self.header) - 1:
                spans[-1] = (path[-1], spans[-1][1] + 1)
            else:
                spans.append((path[-1], 1))
        return spans


@dataclass(frozen=True)
class Figure:
    caption: str
    path: str  # relative, without its suffix: there is a .png and a .pdf


Block = Heading | Paragraph | Table | Figure


@dataclass(frozen=True)
class Document:
    title: str
    blocks: Sequence[Block]
