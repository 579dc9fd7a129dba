"""Read the files of Stata, SPSS and SAS, and Parquet."""

import re
from io import BytesIO
from typing import Any

from lindley_pm.data.checks import quote
from lindley_pm.data.reading import limits
from lindley_pm.data.reading.formats.frames import read_frame
from lindley_pm.data.reading.table import Table
from lindley_pm.errors import DataError

# How each format begins, and the function of pyreadstat that reads it.
_FORMATS = {
    "Parquet": (rb"PAR1[\x00-\x1f]", None),
    "Stata": (rb"<stata_dta>|[\x66-\x73][\x01\x02]\x01", "read_dta"),
    "SPSS": (rb"\$FL[23]", "read_sav"),
    "SAS": (rb"\x00{12}\xc2\xea\x81\x60", "read_sas7bdat"),
    "SAS transport": (rb"HEADER RECORD\*{7}LIB", "read_xport"),
}


def format_of(content: bytes) -> str | None:
    """Return the name of the content's format, if it is one of these."""
    return next((name for name, (start, _) in _FORMATS.items() if re.match(start, content)), None)


def read_statistical_file(content: bytes, name: str, encoding: str | None) -> Table:
    """Return the file's table, with labels in place of the values that they stand for."""
    function = _FORMATS[name][1]
    try:
        frame = _labelled(content, function, encoding) if function else _parquet(content)
    except (DataError, ImportError, MemoryError):
        raise
    except Exception as error:
        # Each library has errors of its own for a damaged file.
        raise DataError(
            f"The file is not a readable {name} file ({quote(error)}). Save the table as CSV."
        ) from error
    if frame.empty:
        raise DataError(f"There are no data: the {name} file has no rows.")
    return read_frame(frame, {})


def _parquet(content: bytes) -> Any:
    import pyarrow
    from pyarrow.parquet import ParquetFile

    file = ParquetFile(BytesIO(content))
    about = file.metadata
    limits.check_shape(about.num_rows, about.num_columns)
    size = sum(about.row_group(i).total_byte_size for i in range(about.num_row_groups))
    limits.check(size, limits.MAX_UNPACKED_BYTES, "bytes when unpacked")
    # A text that the file keeps once in a dictionary is unpacked for each of its rows.
    batches, size = [], 0
    for batch in file.iter_batches(batch_size=4096, use_threads=False):
        batches.append(batch)
        limits.check(size := size + batch.nbytes, limits.MAX_UNPACKED_BYTES, "bytes when unpacked")
    return pyarrow.Table.from_batches(batches, file.schema_arrow).to_pandas()


def _labelled(content: bytes, function: str, encoding: str | None) -> Any:
    import pyreadstat

    read = getattr(pyreadstat, function)
    _, about = read(BytesIO(content), metadataonly=True, encoding=encoding)
    limits.check_shape(about.number_rows or 0, about.number_columns)
    # Some files do not declare their length, so one row more than is allowed is asked for.
    most = min(limits.MAX_ROWS, limits.MAX_CELLS // max(1, about.number_columns)) + 1
    frame, about = read(BytesIO(content), row_limit=most, encoding=encoding)
    limits.check_shape(*frame.shape)
    for name, labels in about.variable_value_labels.items():
        # A column with a label for only some values, such as 999, is one of numbers.
        if frame[name].dropna().isin(list(labels)).all():
            levels = list(dict.fromkeys(labels[value] for value in sorted(labels, key=_rank)))
            column = frame[name].map(labels).astype("category")
            frame[name] = column.cat.set_categories(levels).cat.remove_unused_categories()
    return frame


def _rank(value: float | str) -> tuple[bool, float | str]:
    # Stata's kinds of missing value are letters among the numbers.
    return isinstance(value, str), value
