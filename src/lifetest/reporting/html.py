"""Documents as one self-contained HTML page."""

from base64 import b64encode
from pathlib import Path

from lifetest.reporting.document import Document
from lifetest.reporting.templating import fill


def render(document: Document, folder: Path) -> str:
    """Figures are read from `folder` and embedded."""

    def embedded(path: str) -> str:
        return "data:image/png;base64," + b64encode((folder / f"{path}.png").read_bytes()).decode()

    blocks = [(type(block).__name__, block) for block in document.blocks]
    return fill("report.html", title=document.title, blocks=blocks, embedded=embedded)
