"""Documents as GitHub-flavoured Markdown."""

import re
from urllib.parse import quote

from lifetest.reporting.document import Block, Cell, Document, Figure, Heading, Paragraph, Table


def escape(text: str) -> str:
    text = re.sub(r"([\\`*_\[\]|$~])", r"\\\1", " ".join(text.split()))
    return text.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")


def table(block: Table) -> str:
    titles = (", ".join(filter(None, column)) for column in zip(*block.header, strict=True))
    header = [escape(title) for title in titles]
    rule = ["---" if i < block.labels or block.prose else "--:" for i in range(len(header))]
    rows = [header, rule, *([_cell(cell) for cell in row] for row in block.cells)]
    caption = [f"**{escape(block.caption)}**", ""] if block.caption else []
    return "\n".join(caption + [f"| {' | '.join(row)} |" for row in rows])


def render(document: Document) -> str:
    return "\n\n".join([f"# {escape(document.title)}", *map(_block, document.blocks)]) + "\n"


def _cell(cell: Cell) -> str:
    return f"[{escape(cell.text)}]({quote(cell.link)}.md)" if cell.link else escape(cell.text)


def _block(block: Block) -> str:
    match block:
        case Heading(text):
            return f"## {escape(text)}"
        case Paragraph(text, lead, is_warning):
            line = f"**{escape(lead)}** {escape(text)}" if lead else escape(text)
            line = re.sub(r"^(\d*)([#+=-]|(?<=\d)[.)](?= ))", r"\1\\\2", line)
            return f"> {line}" if is_warning else line
        case Figure(caption, path):
            return f"![{escape(caption)}]({quote(path)}.png)\n\n*{escape(caption)}*"
        case _:
            return table(block)
