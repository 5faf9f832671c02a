"""Limits on input, far above real use. Past one, a file is refused before it fills the memory."""

from ledger.facts.record import MAX_DIGITS

__all__ = [
    "MAX_ARCHIVE_DEPTH",
    "MAX_ARCHIVE_FILES",
    "MAX_CELLS",
    "MAX_CELL_LENGTH",
    "MAX_COLUMNS",
    "MAX_DIGITS",
    "MAX_FILE_BYTES",
    "MAX_JSON_BYTES",
    "MAX_PACKING_RATIO",
    "MAX_ROWS",
    "MAX_ROW_LENGTH",
    "MAX_SHEET_CELLS",
    "MAX_TABLES",
    "MAX_TEXT_BYTES",
    "MAX_UNPACKED_BYTES",
    "MIB",
]

MIB = 2**20

MAX_FILE_BYTES = 2048 * MIB
MAX_JSON_BYTES = 256 * MIB
MAX_TEXT_BYTES = MIB
"""Of a rule book."""

MAX_UNPACKED_BYTES = 2048 * MIB
MAX_PACKING_RATIO = 200
"""Market data packs about 5 to 1. The first 16 MiB may pack at any ratio."""
MAX_ARCHIVE_FILES = 50_000
MAX_ARCHIVE_DEPTH = 3

MAX_TABLES = 5_000
"""One below another in a file or sheet, each with a title or header of its own."""
MAX_ROWS = 50_000_000
MAX_COLUMNS = 50_000
MAX_CELLS = 300_000_000
MAX_SHEET_CELLS = 20_000_000
MAX_ROW_LENGTH = 1_000_000
MAX_CELL_LENGTH = 32_767
"""In characters: what a spreadsheet's cell can hold."""
