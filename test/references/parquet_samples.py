"""Writes parquet_samples.json: one small set of references as each Parquet writer stores it."""

import base64
import io
import json
import pathlib
import tempfile

import fsspec
import pyarrow.parquet
from fsspec.implementations.reference import LazyReferenceMapper


def zarray(shape, chunks):
    document = dict(shape=shape, chunks=chunks, dtype="|u1", fill_value=0, order="C")
    return json.dumps(dict(document, compressor=None, filters=None, zarr_format=2)).encode()


REFERENCES = {
    ".zgroup": b'{"zarr_format": 2}',
    "g/.zgroup": b'{"zarr_format": 2}',
    "g/a/.zarray": zarray([5, 3], [2, 1]),
    "g/a/0.0": ["digits", 0, 2],
    "g/a/0.1": ["digits", 2, 2],
    "g/a/1.0": b"hi",
    "g/a/1.1": ["other", 1, 2],
    "g/a/1.2": ["digits", 8, 2],
    "g/a/2.2": ["other"],
    "scalar/.zarray": zarray([], []),
    "scalar/0": b"s",
}


def written_by(engine):
    with tempfile.TemporaryDirectory() as folder:
        local = fsspec.filesystem("file")
        mapper = LazyReferenceMapper.create(folder, fs=local, record_size=4, engine=engine)
        for key, value in REFERENCES.items():
            mapper[key] = value
        mapper.flush()
        paths = sorted(path for path in pathlib.Path(folder).rglob("*") if path.is_file())
        return {path.relative_to(folder).as_posix(): path.read_bytes() for path in paths}


def rewritten(files, **options):
    def rewrite(content):
        output = io.BytesIO()
        table = pyarrow.parquet.read_table(io.BytesIO(content)).replace_schema_metadata()
        pyarrow.parquet.write_table(table, output, store_schema=False, **options)
        return output.getvalue()

    return {key: rewrite(data) if key.endswith(".parq") else data for key, data in files.items()}


by_pyarrow = written_by("pyarrow")
samples = {
    "fastparquet": written_by("fastparquet"),
    "pyarrow": by_pyarrow,
    "snappy in row groups": rewritten(by_pyarrow, compression="snappy", row_group_size=3),
    "gzip in version 2 pages": rewritten(by_pyarrow, compression="gzip", data_page_version="2.0"),
    "plain": rewritten(by_pyarrow, compression="none", use_dictionary=False),
}
encoded = {
    name: {key: base64.b64encode(data).decode() for key, data in files.items()}
    for name, files in samples.items()
}
pathlib.Path(__file__).with_suffix(".json").write_text(json.dumps(encoded, indent=2) + "\n")
