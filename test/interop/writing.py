"""`write FOLDER` stores a matrix of arrays and prints it; `check FOLDER` reads them back.

Each case is written by every library that supports it, under FOLDER/LIBRARY/NAME. The test then
writes its own under FOLDER/ours/NAME, and appends a copy of the values to each of the others.
"""

import base64
import itertools
import json
import sys
import warnings

import ml_dtypes
import numpy as np
import tensorstore as ts
import zarr
from writing_cases import CHUNKS, SHAPE, SHARDS, cases, spec, values_of
from zarr.dtype import VariableLengthBytes

warnings.simplefilter("ignore")


def open_tensorstore(path, format, **more):
    driver = {3: "zarr3", 2: "zarr", "n5": "n5"}[format]
    array = ts.open({"driver": driver, "kvstore": f"file://{path}", **more}).result()
    return array.T if format == "n5" else array


def write_zarr(path, values, options):
    dtype = VariableLengthBytes() if values.dtype == object else values.dtype
    zarr.create_array(path, shape=SHAPE, chunks=CHUNKS, dtype=dtype, **options)[...] = values


def zarr_document(**options):
    files = {}
    zarr.create_array(files, **options)
    file = "zarr.json" if "zarr.json" in files else ".zarray"
    return file, json.loads(files[file].to_bytes())


def write_tensorstore(path, values, ours, theirs):
    format = ours.get("format", 3)
    if format == "n5":
        more = {
            "metadata": {
                "dimensions": SHAPE[::-1],
                "blockSize": CHUNKS[::-1],
                "compression": theirs["n5"],
            }
        }
    elif "v3" in theirs:
        more = {
            "metadata": {
                "shape": SHAPE,
                "chunk_grid": spec("regular", chunk_shape=SHARDS),
                **theirs["v3"],
            }
        }
    elif values.dtype == ml_dtypes.bfloat16:
        layout = {
            "read_chunk": {"shape": CHUNKS},
            "write_chunk": {"shape": ours.get("shardShape", CHUNKS)},
        }
        more = {"schema": {"domain": {"shape": SHAPE}, "chunk_layout": layout}}
    else:
        # The same settings as zarr-python has, with chunks of tensorstore's making.
        more = {
            "metadata": zarr_document(shape=SHAPE, chunks=CHUNKS, dtype=values.dtype, **theirs)[1]
        }
    open_tensorstore(path, format, create=True, dtype=values.dtype.name, **more)[...] = values


def as_json(values):
    if values.dtype.kind in "UT":
        return values.ravel().tolist()
    if values.dtype.kind in "SO":
        return [list(item) for item in values.ravel()]
    wide = values.astype("f4") if values.dtype == ml_dtypes.bfloat16 else values
    return base64.b64encode(wide.tobytes()).decode()


def write(folder):
    for name, (dtype, ours, theirs, libraries) in enumerate(cases()):
        values = values_of(dtype)
        if "zarr" in libraries:
            write_zarr(f"{folder}/zarr/{name}", values, theirs)
        if "tensorstore" in libraries:
            write_tensorstore(f"{folder}/tensorstore/{name}", values, ours, theirs)
        options = {"shape": SHAPE, "chunkShape": CHUNKS, **ours}
        yield {
            "name": str(name),
            "options": options,
            "libraries": libraries,
            "values": as_json(values),
        }


def check(folder):
    for name, (dtype, ours, _, libraries) in enumerate(cases()):
        values = values_of(dtype)
        for reader, (writer, copies) in itertools.product(
            libraries, [("ours", 1)] + [(each, 2) for each in libraries]
        ):
            path = f"{folder}/{writer}/{name}"
            try:
                found = (
                    zarr.open_array(path, mode="r")[...]
                    if reader == "zarr"
                    else open_tensorstore(path, ours.get("format", 3)).read().result()
                )
                expected = np.concatenate([values] * copies)
                problem = (
                    None
                    if (found.dtype, found.shape, as_json(found))
                    == (expected.dtype, expected.shape, as_json(expected))
                    else repr(found)
                )
            except Exception as error:
                problem = repr(error)[:400]
            yield problem and f"{reader} reading {writer}/{name} {ours}: {problem}"


def defaults(_):
    for shape, dtype in itertools.product(
        [(), (0, 9), (10**6,), (365, 720, 1440), (10**5, 10**5, 300), (3, 70001)],
        ["uint8", "float64"],
    ):
        for format in [3, 2]:
            file, document = zarr_document(shape=shape, dtype=dtype, zarr_format=format)
            yield {
                "options": {"shape": shape, "dataType": dtype, "format": format},
                "file": file,
                "document": document,
            }


def consolidated(folder):
    for format in ["3", "2"]:
        group = zarr.open_consolidated(f"{folder}/{format}", mode="r")
        yield {
            path: [getattr(node, "shape", None), node.attrs.asdict()]
            for path, node in group.members(max_depth=None)
        }


print(json.dumps(list(globals()[sys.argv[1]](sys.argv[2]))))
