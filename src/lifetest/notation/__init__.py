"""Text with mathematics in it, ready for LaTeX, HTML and plain Unicode."""

from lifetest.notation.tex import parse_math, with_math
from lifetest.notation.text import Math, Rich, joined, listed, parts_of, words

__all__ = ["Math", "Rich", "joined", "listed", "parse_math", "parts_of", "with_math", "words"]
