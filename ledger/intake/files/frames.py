"""Tables whose columns have types: Parquet files and DataFrames."""

from collections.abc import Sequence
from hashlib import sha256
from typing import TYPE_CHECKING, Any

import pyarrow as pa
from pyarrow import parquet

from ledger.errors import BadInput
from ledger.intake import limits
from ledger.intake.files.arrow import encoded_cells, text_cells
from ledger.intake.files.cells import Cells, EncodedCells, cell_text
from ledger.intake.files.grid import Block, Grid, check_cells, check_shape
from ledger.intake.files.source import Source, check_size

if TYPE_CHECKING:
    from pandas import DataFrame, Series

FRAME = "DataFrame"

_UNNAMED = "index"
_SAMPLE_ROWS = 5


def parquet_grid(source: Source) -> Grid:
    try:
        metadata = parquet.read_metadata(pa.BufferReader(source.data))
        check_shape(source.name, metadata.num_rows, metadata.num_columns)
        groups = map(metadata.row_group, range(metadata.num_row_groups))
        size = sum(group.total_byte_size for group in groups)
        check_size(f"{source.name}, unpacked,", size, limits.MAX_UNPACKED_BYTES)
        # Repeated texts stay in their dictionary: spelt out, a small file could fill the memory.
        file = parquet.ParquetFile(
            pa.BufferReader(source.data), read_dictionary=metadata.schema.names
        )
        flat = [field.name for field in file.schema_arrow if not pa.types.is_nested(field.type)]
        table = file.read(flat)
        columns = [_cells(source.name, column) for column in table.columns]
    except MemoryError:
        raise
    except (pa.ArrowException, OSError, ValueError, OverflowError) as error:
        raise BadInput(
            f"{source.name} cannot be read as Parquet ({error}); write it again"
        ) from None
    names = [_UNNAMED if name.startswith("__index_level") else name for name in table.column_names]
    return _grid(source.name, "Parquet", names, columns, source.stem)


def frame_grid(frame: "DataFrame") -> Grid:
    from pandas import DataFrame

    if not isinstance(frame, DataFrame):
        raise BadInput(f"a {type(frame).__name__} cannot be read; give a path or a DataFrame")
    check_shape(FRAME, *frame.shape)
    index = frame.index.to_frame(index=False)
    named = [
        (_UNNAMED if name is None else str(name), index.iloc[:, level])
        for level, name in enumerate(frame.index.names)
        if name is not None or index.dtypes.iloc[level].kind != "i"
    ]
    named += [(_heading(name), frame.iloc[:, at]) for at, name in enumerate(frame.columns)]
    columns = [_series_cells(series) for _, series in named]
    return _grid(FRAME, "a table in memory", [name for name, _ in named], columns, "")


def frame_digest(frame: "DataFrame") -> str:
    """A DataFrame has no bytes of its own, so this is the SHA-256 of its rows' hashes."""
    from pandas.util import hash_pandas_object

    try:
        rows = hash_pandas_object(frame)
    except TypeError:
        rows = hash_pandas_object(frame.astype(str))
    return sha256(repr(list(frame.columns)).encode() + rows.to_numpy().tobytes()).hexdigest()


def _heading(name: object) -> str:
    if not isinstance(name, tuple):
        return cell_text(name).strip()
    parts = tuple(str(part) for part in name if part != "")
    return parts[0] if len(parts) == 1 else str(parts)


def _series_cells(series: "Series[Any]") -> Cells:
    try:
        if series.dtype != object:
            return _cells(FRAME, pa.chunked_array(pa.array(series)))
    except (pa.ArrowException, TypeError):
        pass  # A type that pyarrow lacks is read value by value, as objects are.
    values = zip(series, series.isna(), strict=True)
    cells = EncodedCells.of("" if missing else cell_text(value) for value, missing in values)
    check_cells(FRAME, cells)
    return cells


def _cells(name: str, array: Any) -> Cells:
    kind = array.type
    if pa.types.is_floating(kind) or pa.types.is_integer(kind) or pa.types.is_decimal(kind):
        return text_cells(name, array.cast(pa.string()).fill_null(""), stored_as_numbers=True)
    if pa.types.is_dictionary(kind):
        whole = array.unify_dictionaries().combine_chunks()
        values = EncodedCells.of([*map(cell_text, whole.dictionary.to_pylist()), ""])
        codes = whole.indices.cast(pa.int32()).fill_null(len(whole.dictionary))
        cells = values.take(codes.to_numpy())
    else:
        cells = encoded_cells(array)
    check_cells(name, cells)
    return cells


def _grid(name: str, form: str, names: list[str], columns: Sequence[Cells], label: str) -> Grid:
    height = min(len(columns[0]), _SAMPLE_ROWS) if columns else 0
    top = [names, *([column[row] for column in columns] for row in range(height))]
    return Grid(name, form, top, lambda _: Block(columns), label, first_row=0, decimal_point=True)
