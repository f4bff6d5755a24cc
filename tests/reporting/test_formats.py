import re
from html.parser import HTMLParser

import pandas as pd
import pytest
from study_cases import require

from lifetest.files import csv_text, replacing
from lifetest.pipeline.typesetting import can_typeset, typeset
from lifetest.reporting import html, latex, markdown
from lifetest.reporting.document import Document, Heading, Paragraph, Table

AWKWARD = r"50% of $5 & #1_a ^~ {b} \input{x} | <script>*c*</script> [d](e) θ é 中"
TABLE = Table(AWKWARD, [["name", "value"]], [[AWKWARD, "1"], ["[2]", "*3"]])
DOCUMENT = Document(AWKWARD, [Heading(AWKWARD), Paragraph(AWKWARD, AWKWARD), TABLE])


def compiled(folder, source):
    require(not can_typeset() and "LaTeX is not installed")
    (folder / "page.tex").write_text(source, encoding="utf-8")
    return typeset(folder / "page.tex", folder / "page.pdf")


def test_text_stays_text_in_html(tmp_path):
    tags, texts, parser = set(), [], HTMLParser()
    parser.handle_starttag, parser.handle_data = lambda tag, _: tags.add(tag), texts.append
    parser.feed(html.render(DOCUMENT, tmp_path))
    assert "script" not in tags
    assert [text.strip() for text in texts].count(AWKWARD) == 7


def test_text_stays_text_in_markdown():
    from markdown_it import MarkdownIt

    tokens = MarkdownIt().enable("table").parse(markdown.table(TABLE))
    leaves = [leaf for token in tokens for leaf in token.children or () if leaf.content]
    assert {leaf.type for leaf in leaves} == {"text"}
    assert [leaf.content for leaf in leaves] == [
        AWKWARD,
        "name",
        "value",
        AWKWARD,
        "1",
        "[2]",
        "*3",
    ]


def test_text_stays_text_in_latex(tmp_path):
    assert "Overfull" not in compiled(tmp_path, latex.render(DOCUMENT))


def test_a_huge_table_is_cut_to_fit_and_needs_only_booktabs(tmp_path):
    header = [
        [""] + [f"method {i // 3}" for i in range(30)],
        ["n"] + ["bias", "mse", "length"] * 10,
    ]
    rows = [[str(i), *(f"{i}.{j:04}" for j in range(30))] for i in range(130)]
    fragment = latex.table(Table("Table 1. Huge.", header, rows))
    assert sorted(re.findall(r"\d+\.\d{4}", fragment)) == sorted(c for row in rows for c in row[1:])
    page = r"\documentclass{article}\usepackage{booktabs}\begin{document}%s\end{document}"
    assert "Overfull" not in compiled(tmp_path, page % fragment)


def test_a_spreadsheet_finds_no_formula():
    frame = pd.DataFrame({"text": ["=1+1", "@a", "-0.5"], "number": [-1, 2, 3]})
    assert csv_text(frame).split() == ["text,number", "'=1+1,-1", "'@a,2", "-0.5,3"]


def test_a_failed_write_leaves_the_old_file(tmp_path):
    (path := tmp_path / "kept.txt").write_text("old")
    with pytest.raises(KeyboardInterrupt), replacing(path) as scratch:
        scratch.write_text("half")
        raise KeyboardInterrupt
    assert [(file.name, file.read_text()) for file in tmp_path.iterdir()] == [("kept.txt", "old")]
