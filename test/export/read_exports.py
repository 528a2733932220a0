"""Reads exports with pyarrow and DuckDB, and prints a digest of each column in the form of the corpus's expected.json.

Usage: read_exports.py FOLDER. The folder holds N.parquet, N.arrow, N.csv and N.ndjson for each input, and
conversions.json, which gives each input's [scale, offset] by column.
"""

import hashlib
import json
import re
import sys
from pathlib import Path

import duckdb
import numpy as np
import pyarrow as pa
import pyarrow.csv
import pyarrow.parquet


def values_of(column):
    array = column.combine_chunks()
    if pa.types.is_list(array.type) or pa.types.is_fixed_size_list(array.type):
        array = array.flatten()
    return array.cast(pa.float64(), safe=False).to_numpy(zero_copy_only=False)


def digest(values):
    return hashlib.sha256((np.where(np.isnan(values), np.inf, values) + 0.0).tobytes()).hexdigest()[:16]


def columns_of(table):
    """Joins the columns that CSV makes of an array."""
    parts = {}
    for name, column in zip(table.column_names, table.columns):
        parts.setdefault(re.sub(r"\[\d+\]$", "", name), []).append(values_of(column))
    return {name: np.stack(values, axis=1).ravel() for name, values in parts.items()}


def restored(values, kind, conversion):
    """Text holds the decimal that a value stands for. This redoes the arithmetic that makes a float of it."""
    if conversion:
        scale, offset = conversion
        steps = (values - offset) / scale
        assert not (np.abs(steps - np.round(steps)) > 0.01).any()
        return np.round(steps) * scale + offset
    return values.astype(np.float32).astype(np.float64) if kind == pa.float32() else values


def query(source, *parameters):
    return duckdb.execute(f"from {source}", parameters).to_arrow_table()


def read_all(stem, conversions):
    arrow = pa.ipc.open_file(f"{stem}.arrow").read_all()
    arrow.validate(full=True)
    parquet = pyarrow.parquet.read_table(f"{stem}.parquet")
    duckdb.register("points", arrow)
    binary = {
        "pyarrow arrow": arrow,
        "pyarrow parquet": parquet,
        "duckdb arrow": query("points"),
        "duckdb parquet": query("read_parquet(?)", f"{stem}.parquet"),
    }
    text = {
        "pyarrow csv": pyarrow.csv.read_csv(f"{stem}.csv"),
        "duckdb csv": query("read_csv(?, header = true, sample_size = -1)", f"{stem}.csv"),
    }
    if arrow.num_rows:
        text["duckdb ndjson"] = query("read_ndjson(?, sample_size = -1)", f"{stem}.ndjson")

    digests = {reader: {name: digest(v) for name, v in columns_of(table).items()} for reader, table in binary.items()}
    for reader, table in text.items():
        digests[reader] = {
            field.name: digest(restored(values, field.type, conversions.get(field.name)))
            for field, values in zip(arrow.schema, columns_of(table).values(), strict=True)
        }
    return {
        "digests": digests,
        "types": [{f.name: str(getattr(f.type, "value_type", f.type)) for f in t.schema} for t in (arrow, parquet)],
        "metadata": [json.loads(table.schema.metadata[b"lasmap"]) for table in (arrow, parquet)],
    }


folder = Path(sys.argv[1])
inputs = json.loads((folder / "conversions.json").read_text())
print(json.dumps([read_all(folder / str(number), conversions) for number, conversions in enumerate(inputs)]))
