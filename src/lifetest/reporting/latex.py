"""Documents as LaTeX. A table needs only booktabs, and is cut into pieces that fit a page."""

import unicodedata
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from lifetest.reporting.document import Block, Cell, Document, Figure, Heading, Paragraph, Table
from lifetest.reporting.templating import fill


class _Page(NamedTuple):
    """What fits at \\scriptsize, with room to spare."""

    width: float  # points
    rows: int


_ARTICLE = _Page(335.0, 51)  # LaTeX's standard page, where a fragment may be pasted
_REPORT = _Page(455.0, 72)  # that of templates/report.tex
_CHARACTER_WIDTH, _COLUMN_GAP = 4.1, 6.0
_LONGEST_CELL = 30  # characters; longer text wraps

_GREEK = (
    "alpha beta gamma delta epsilon eta theta kappa lambda mu nu pi rho sigma tau phi chi omega"
)
_SYMBOLS = {
    unicodedata.lookup(f"GREEK SMALL LETTER {name.replace('lambda', 'lamda')}"): f"$\\{name}$"
    for name in _GREEK.split()
}
_SYMBOLS |= {character: f"\\{character}" for character in "#$%&_{}"}
_SYMBOLS |= {character: f"${character}$" for character in "<>|*"}
_SYMBOLS |= {character: f"{{{character}}}" for character in "[]`"}
_SYMBOLS |= {
    "\\": r"\textbackslash{}", "^": r"\textasciicircum{}", "~": r"\textasciitilde{}",
    '"': "''", "-": "-{}", "−": "$-$", "–": "--", "—": "---", "’": "'", "‘": "`", "“": "``",
    "”": "''", "×": r"$\times$", "±": r"$\pm$", "≤": r"$\le$", "≥": r"$\ge$", "≠": r"$\ne$",
    "∞": r"$\infty$", "→": r"$\to$", "·": r"$\cdot$", "²": "$^2$", "…": r"\dots{}",
    "†": r"$\dagger$", "Σ": r"$\Sigma$", "√": r"$\surd$", "°": r"$^\circ$", "µ": r"$\mu$",
    "ß": r"\ss{}", "ø": r"\o{}", "Ø": r"\O{}", "ł": r"\l{}", "æ": r"\ae{}",
}  # fmt: skip
_ACCENTS = dict(zip("\u0300\u0301\u0302\u0303\u0308\u030a\u030c\u0327", "`'^~\"rvc", strict=True))


def escape(text: str) -> str:
    return "".join(map(_character, unicodedata.normalize("NFC", " ".join(text.split()))))


def table(block: Table, page: _Page = _ARTICLE) -> str:
    """One or more `tabular`s, each under its caption. They do not float."""
    pieces = [piece for part in _by_width(block, page) for piece in _by_length(part, page)]
    continued = f"{block.caption.split('. ')[0].rstrip('.')}, continued." if block.caption else ""
    captions = [block.caption] + [continued] * (len(pieces) - 1)
    return "\n".join(_tabular(p, text, page) for p, text in zip(pieces, captions, strict=True))


def render(document: Document) -> str:
    body = "\n\n".join(map(_block, document.blocks))
    return fill("report.tex", title=escape(document.title), body=body)


def _character(character: str) -> str:
    if character in _SYMBOLS:
        return _SYMBOLS[character]
    if character.isascii() and character.isprintable():
        return character
    base, *marks = list(unicodedata.normalize("NFD", character))
    if base.isascii() and len(marks) == 1 and marks[0] in _ACCENTS:
        return f"\\{_ACCENTS[marks[0]]}{{{base}}}"
    return f"{{[U+{ord(character):04X}]}}"  # pdfLaTeX has no glyph for it


def _block(block: Block) -> str:
    match block:
        case Heading(text):
            return f"\\section*{{{escape(text)}}}"
        case Paragraph(text, lead, is_warning):
            line = f"\\textbf{{{escape(lead)}}} {escape(text)}" if lead else escape(text)
            return f"\\begin{{quote}}{line}\\end{{quote}}" if is_warning else line
        case Figure(caption, path):
            size = r"width=0.9\linewidth,height=0.8\textheight,keepaspectratio"
            return _boxed(
                f"\\includegraphics[{size}]{{{path}.pdf}}\\par\n{{\\small {escape(caption)}}}"
            )
        case _:
            return table(block, _REPORT)


def _boxed(content: str) -> str:
    box = f"\\begin{{minipage}}{{\\linewidth}}\\centering\n{content}\n\\end{{minipage}}"
    return f"\\par\\bigskip\\noindent{box}\\par\\bigskip\n"


def _lengths(block: Table) -> list[int]:
    """Characters in each column: its longest cell, or its share of the headers above."""
    lengths = [max(len(cell.text) for cell in column) for column in zip(*block.cells, strict=True)]
    for level in range(len(block.header)):
        shares = [-(-len(text) // span) for text, span in block.spans(level) for _ in range(span)]
        lengths = list(map(max, lengths or shares, shares))
    return lengths


def _widths(block: Table, page: _Page) -> list[float]:
    widths = [_CHARACTER_WIDTH * min(length, _LONGEST_CELL) for length in _lengths(block)]
    room = page.width - _COLUMN_GAP * len(widths)
    if not block.prose:
        return widths
    # Short columns keep their width, and the long ones share what is left.
    lengths = _lengths(block)
    short = sum(_CHARACTER_WIDTH * length for length in lengths if length <= 12)
    long = sum(length**0.5 for length in lengths if length > 12)
    return [_CHARACTER_WIDTH * n if n <= 12 else (room - short) * n**0.5 / long for n in lengths]


def _columns(block: Table, first: int, last: int) -> Table:
    def cut(rows: list) -> list:
        return [[*row[: block.labels], *row[first:last]] for row in rows]

    return replace(block, header=cut(list(block.header)), rows=cut(list(block.rows)))


def _by_width(block: Table, page: _Page) -> Iterator[Table]:
    """Cut between the widest header groups that let each piece fit."""
    count, first = len(block.header[0]), block.labels
    if block.prose or first >= count:
        yield block
        return
    paths = list(zip(*block.header, strict=True))

    def depth(end: int) -> int:
        """How many header levels a cut before column `end` would split."""
        if end == count:
            return -1
        return sum(paths[end][:k] == paths[end - 1][:k] for k in range(1, len(paths[0])))

    def fits(first: int, end: int) -> bool:
        return (
            sum(w + _COLUMN_GAP for w in _widths(_columns(block, first, end), page)) <= page.width
        )

    while first < count:
        fitting = [end for end in range(first + 1, min(count, first + 20) + 1) if fits(first, end)]
        last = min(fitting or [first + 1], key=lambda end: (depth(end), -end))
        yield _columns(block, first, last)
        first = last


def _by_length(block: Table, page: _Page) -> Iterator[Table]:
    widths, lines = _widths(block, page), 0.0
    rows: list[list[Cell]] = []

    def height(row: list[Cell]) -> int:
        needed = (len(cell.text) * _CHARACTER_WIDTH for cell in row)
        return max(1 + int(need / (w + 1)) for need, w in zip(needed, widths, strict=True))

    for group in block.groups:
        added = sum(map(height, group)) + 0.3 * block.grouped
        if rows and lines + added > page.rows:
            yield replace(block, rows=rows)
            rows, lines = [], 0
        rows, lines = rows + group, lines + added
    yield replace(block, rows=rows)


def _tabular(block: Table, caption: str, page: _Page) -> str:
    widths = _widths(block, page)
    wraps = [w < _CHARACTER_WIDTH * n for w, n in zip(widths, _lengths(block), strict=True)]
    alignment = "".join(
        f"p{{{width:.0f}pt}}" if wrap else "l" if column < block.labels or block.prose else "r"
        for column, (width, wrap) in enumerate(zip(widths, wraps, strict=True))
    )

    def line(texts: list[str]) -> str:
        cells = (
            f"\\raggedright {escape(text)}" if wrap else escape(text)
            for text, wrap in zip(texts, wraps, strict=True)
        )
        return " & ".join(cells) + r" \tabularnewline"

    lines = [f"{{\\small {escape(caption)}\\par}}\\smallskip"] if caption else []
    lines += [
        r"\scriptsize\setlength{\tabcolsep}{3pt}",
        f"\\begin{{tabular}}{{{alignment}}}",
        r"\toprule",
    ]
    for level in range(len(block.header) - 1):
        cells, rules, column = [], [], 1
        for text, span in block.spans(level):
            cells.append(f"\\multicolumn{{{span}}}{{c}}{{{escape(text)}}}")
            rules.append(f"\\cmidrule(lr){{{column}-{column + span - 1}}}" if text else "")
            column += span
        lines.append(" & ".join(cells) + r" \\" + "".join(rules))
    lines += [line(list(block.header[-1])), r"\midrule"]
    for number, group in enumerate(block.groups):
        if number and block.grouped:
            lines.append(r"\addlinespace[2pt]")
        lines += [line([cell.text for cell in row]) for row in group]
    return _boxed("\n".join([*lines, r"\bottomrule", r"\end{tabular}"]))
