"""The cells of one sheet of an .xlsx workbook."""

import warnings
from io import BytesIO
from typing import Any

from lifetest.errors import InputError
from lifetest.readers.grid import HEAD_ROWS, Grid, is_value
from lifetest.readers.names import time_rank
from lifetest.readers.table import cell_text, listing


def read_sheet(data: bytes, sheet: str | int | None, decimal: str | None, notes: list[str]) -> Grid:
    if b"opendocument" in data[:200]:
        raise InputError("This is an OpenDocument (.ods) file. Save it as CSV or .xlsx.")
    from openpyxl import load_workbook

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which are not read
            sheets = load_workbook(BytesIO(data), read_only=True, data_only=True).worksheets
            chosen = _data_sheet(sheets) if sheet is None else _named_sheet(sheets, str(sheet))
            grid = _grid(chosen, decimal)
    except InputError:
        raise
    except Exception as error:  # openpyxl passes on whatever its zip and XML parsers raise
        raise InputError(
            f"This is not a readable .xlsx workbook ({error}). Save the data as CSV or .xlsx."
        ) from None
    if len(sheets) > 1:
        notes.append(f"Read sheet {chosen.title!r}, one of {len(sheets)}.")
    return grid


def _grid(sheet: Any, decimal: str | None = None, max_row: int | None = None) -> Grid:
    sheet.reset_dimensions()  # some programs record a wrong size
    rows = enumerate(sheet.iter_rows(max_row=max_row, values_only=True), 1)
    return Grid.from_rows((at, [cell_text(cell, decimal) for cell in row]) for at, row in rows)


def _named_sheet(sheets: list[Any], name: str) -> Any:
    for sheet in sheets:
        if sheet.title.strip().casefold() == name.strip().casefold():
            return sheet
    if name.isdecimal() and 1 <= int(name) <= len(sheets):
        return sheets[int(name) - 1]
    titles = listing(sheet.title for sheet in sheets)
    raise InputError(f"There is no sheet {name!r}. Give --sheet one of {titles}.")


def _data_sheet(sheets: list[Any]) -> Any:
    """The only visible sheet with numbers, or else the only one that also names a time."""
    visible = [sheet for sheet in sheets if sheet.sheet_state == "visible"] or sheets
    if len(visible) == 1:
        return visible[0]
    heads = {sheet: _grid(sheet, max_row=HEAD_ROWS).cells for sheet in visible}
    numeric = [sheet for sheet in visible if any(map(is_value, heads[sheet]))]
    timed = [sheet for sheet in numeric if any(time_rank(cell) > 1 for cell in heads[sheet])]
    candidates = timed or numeric or visible[:1]
    if len(candidates) > 1:
        titles = listing(sheet.title for sheet in candidates)
        raise InputError(f"The sheets {titles} all hold data. Choose one with --sheet.")
    return candidates[0]
