"""The matrix of formats, data types and codecs that writing.py runs."""

import itertools

import ml_dtypes
import numcodecs
import numpy as np
from cast_value import CastValueNumpyV1
from zarr.codecs import BloscCodec, BytesCodec, Crc32cCodec, GzipCodec, ShardingCodec
from zarr.codecs import TransposeCodec, ZstdCodec
from zarr.codecs import numcodecs as v3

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
