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
import numcodecs
import numpy as np
import tensorstore as ts
import zarr
from cast_value import CastValueNumpyV1
from zarr.codecs import BloscCodec, BytesCodec, Crc32cCodec, GzipCodec, ShardingCodec
from zarr.codecs import TransposeCodec, ZstdCodec
from zarr.codecs import numcodecs as v3
from zarr.dtype import VariableLengthBytes

warnings.simplefilter("ignore")
SHAPE, CHUNKS, SHARDS = (5, 7), (2, 3), (4, 6)
BOTH, ZARR, TENSORSTORE = ["zarr", "tensorstore"], ["zarr"], ["tensorstore"]
N5_TYPES = [f"{sign}int{bits}" for sign in ["", "u"] for bits in [8, 16, 32, 64]] + [
    "float32",
    "float64",
]
STRUCT = [
    {"name": "a", "dataType": {"name": "int16"}},
    {"name": "b", "dataType": {"name": "float64"}},
]
TYPES = [
    (name, name, BOTH) for name in N5_TYPES + ["bool", "float16", "complex64", "complex128"]
] + [
    (ml_dtypes.bfloat16, "bfloat16", TENSORSTORE),
    ("M8[10s]", {"name": "numpy.datetime64", "unit": "s", "scaleFactor": 10}, ZARR),
    ("m8[D]", {"name": "numpy.timedelta64", "unit": "D"}, ZARR),
    ("U4", {"name": "fixed_length_utf32", "lengthBytes": 16}, ZARR),
    ("S3", {"name": "null_terminated_bytes", "lengthBytes": 3}, ZARR),
    ("V2", {"name": "raw", "lengthBytes": 2}, ZARR),
    ([("a", "<i2"), ("b", "<f8")], {"name": "struct", "fields": STRUCT}, ZARR),
    (np.dtypes.StringDType(), "string", ZARR),
    (object, "bytes", ZARR),
]


def values_of(dtype):
    """Small quarters, which every lossy codec here keeps. The first chunk is zero."""
    dtype = np.dtype(dtype)
    numbers = np.arange(35).reshape(SHAPE) * 3 % 23
    numbers[:2, :3] = 0
    if dtype.kind in "UT":
        return np.vectorize(lambda n: f"é{n}😀" if n else "")(numbers).astype(dtype)
    if dtype.kind in "SO":
        return np.frompyfunc(lambda n: b"\xff%d" % n if n else b"", 1, 1)(numbers).astype(dtype)
    if dtype == "V2":
        return numbers.astype("<u2").view(dtype)
    if dtype.kind == "c":
        return (numbers - 0.5j * numbers).astype(dtype)
    return (numbers / 4 if dtype.kind == "f" else numbers).astype(dtype)


def spec(name, **configuration):
    return {"name": name, "configuration": configuration}


def cases():
    """(NumPy type, createArray's options, zarr-python's or N5's options, the libraries)."""
    layouts = [
        ({}, {}),
        ({"shardShape": SHARDS}, {"shards": SHARDS}),
        ({"format": 2}, {"zarr_format": 2}),
    ]
    for (dtype, name, libraries), (ours, theirs) in itertools.product(TYPES, layouts):
        # zarr-python can neither write nor read shards of structs or raw bytes.
        if not (libraries == ZARR and np.dtype(dtype).kind == "V" and "shards" in theirs):
            yield dtype, {"dataType": name, **ours}, theirs, libraries
    bloscs = list(itertools.product(["lz4", "zstd", "zlib"], ["shuffle", "bitshuffle"]))
    compressors = [
        (None, None, None, BOTH),
        ("gzip", GzipCodec(), numcodecs.GZip(), BOTH),
        (spec("zstd", level=5), ZstdCodec(level=5), numcodecs.Zstd(5), BOTH),
        ("zlib", v3.Zlib(), numcodecs.Zlib(), ZARR),
        ("lz4", v3.LZ4(), numcodecs.LZ4(), ZARR),
    ] + [
        (
            spec("blosc", cname=c, shuffle=s),
            BloscCodec(cname=c, shuffle=s),
            numcodecs.Blosc(c, 5, 1 + (s != "shuffle")),
            BOTH,
        )
        for c, s in bloscs
    ]
    for choice, new, old, libraries in compressors:
        for ours, theirs in layouts:
            compressor = old if "format" in ours else new
            yield (
                "f4",
                {"dataType": "float32", "compressor": choice, **ours},
                {"compressors": compressor, **theirs},
                libraries,
            )
    filters = [
        ("delta", {"dtype": "<f8"}, "Delta"),
        ("quantize", {"digits": 2, "dtype": "<f8"}, "Quantize"),
        ("numcodecs.bitround", {"keepbits": 9}, "BitRound"),
        ("astype", {"encode_dtype": "<f4", "decode_dtype": "<f8"}, "AsType"),
        (
            "fixedscaleoffset",
            {"offset": -1, "scale": 4, "dtype": "<f8", "astype": "<i2"},
            "FixedScaleOffset",
        ),
        ("packbits", {}, "PackBits"),
    ]
    for (name, settings, class_name), (ours, theirs) in itertools.product(filters, layouts):
        dtype = "bool" if name == "packbits" else "float64"
        brief = {key: value for key, value in settings.items() if value != "<f8"}
        codec = getattr(numcodecs if "format" in ours else v3, class_name)(**settings)
        yield (
            dtype,
            {"dataType": dtype, "filters": [spec(name, **brief)], **ours},
            {"filters": [codec], **theirs},
            ZARR,
        )
    single = {"dataType": "float32"}
    flip, big = TransposeCodec(order=(1, 0)), BytesCodec(endian="big")
    yield (
        "f4",
        {**single, "filters": [spec("cast_value", data_type="float16")]},
        {"filters": [CastValueNumpyV1(data_type="float16")]},
        ZARR,
    )
    yield (
        "f4",
        {**single, "compressor": ["zstd", "crc32c"], "fillValue": 1.5, "separator": "."},
        {"compressors": [ZstdCodec(), Crc32cCodec()], "fill_value": 1.5},
        BOTH,
    )
    yield (
        "f4",
        {**single, "format": 2, "filters": [flip.to_dict()], "separator": "/"},
        {"zarr_format": 2, "order": "F"},
        BOTH,
    )
    nested = ShardingCodec(
        chunk_shape=(3, 2),
        codecs=[ShardingCodec(chunk_shape=(1, 2), codecs=[flip, big])],
        index_codecs=[big],
        index_location="start",
    )
    chain = [flip.to_dict(), nested.to_dict()]
    yield (
        "f4",
        {**single, "chunkShape": SHARDS, "codecChain": chain},
        {"v3": {"codecs": chain}},
        TENSORSTORE,
    )
    for name in N5_TYPES:
        yield name, {"dataType": name, "format": "n5"}, {"n5": {"type": "gzip"}}, TENSORSTORE
    blosc = {"type": "blosc", "cname": "lz4", "clevel": 5, "shuffle": 1}
    for choice, compression in [
        (None, {"type": "raw"}),
        ("zstd", {"type": "zstd"}),
        ("zlib", {"type": "gzip", "useZlib": True}),
        ("blosc-lz4", blosc),
    ]:
        yield (
            "u2",
            {"dataType": "uint16", "format": "n5", "compressor": choice},
            {"n5": compression},
            TENSORSTORE,
        )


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
