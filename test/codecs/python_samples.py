"""Prints python_samples.json: what numcodecs and cast-value make of seeded values."""

import base64
import itertools
import json
import warnings

import numcodecs
import numpy as np
from cast_value import cast_array

warnings.simplefilter("ignore")
rng = np.random.default_rng(7)
COUNT = 24


def text(buffer):
    return base64.b64encode(np.asarray(memoryview(buffer)).tobytes()).decode()


def packed(array):
    little = array.astype(array.dtype.newbyteorder("<"))
    return base64.b64encode(little.tobytes()).decode()


def values(dtype, low=None, high=None):
    dtype = np.dtype(dtype)
    if dtype.kind == "c":
        return (values("f8") + 1j * values("f8")).astype(dtype)
    if dtype.kind == "f" or low is not None:
        floats = rng.uniform(-90 if low is None else low, 90 if high is None else high, COUNT)
        floats[::3] = np.round(floats[::3] * 4) / 4  # Ties.
        return floats.astype(dtype)
    return np.frombuffer(rng.bytes(COUNT * dtype.itemsize), dtype)


def filter_cases():
    for dtype in ["u1", "<i2", ">i4", "<u4", "<i8", ">u8", "<f2", "<f4", ">f8", "<c8"]:
        yield numcodecs.Delta(dtype), values(dtype)
    for pair in ["<i8 i1", "<i4 >i2", "<u2 <i8", "<f8 <f4", "<f4 <f8", "<f4 <i4", "<i4 <f4"]:
        dtype, astype = pair.split()
        yield numcodecs.Delta(dtype, astype), values(dtype, 0, 100)
    for pair in [
        "<f8 <u2",
        "<f4 <i2",
        ">f4 >i4",
        "<f4 <f4",
        "<f2 <i2",
        "<i4 <i2",
        "<f8 <i8",
        "<f8 <f4",
    ]:
        dtype, astype = pair.split()
        for offset, scale in [(1000, 10), (999.7, 3.3), (1000.0, 2)]:
            yield (
                numcodecs.FixedScaleOffset(offset, scale, dtype, astype),
                values(dtype, 1000, 1090),
            )
    yield numcodecs.FixedScaleOffset(2**60, 3, "<i8", "<i4"), values("<i8", 0, 1000) + 2**60
    for pair, digits in itertools.product(
        ["<f8 <f8", "<f4 <f4", ">f8 <f4", "<f4 <f2"], [-1, 0, 1, 3, 6]
    ):
        dtype, astype = pair.split()
        yield numcodecs.Quantize(digits, dtype, astype), values(dtype)
    for dtype, keep in itertools.product(["<f2", "<f4", "<f8"], [0, 1, 5, 10]):
        yield numcodecs.BitRound(keep), np.append(values(dtype), [np.inf, -0.0]).astype(dtype)
    for pair in [
        "<f8 <f4",
        "<f8 <f2",
        "<f4 >i2",
        "<f8 <i8",
        "<i8 <f4",
        "<u8 <f8",
        "<i8 u1",
        "<i2 <u8",
        "<c16 <c8",
        "<f4 ?",
    ]:
        dtype, astype = pair.split()
        yield numcodecs.AsType(astype, dtype), values(dtype)
    # Through float64, this would be rounded twice and come out one step low.
    yield numcodecs.AsType("<f4", "<i8"), np.array([2**60 + 2**36 + 1, -(2**60) - 2**36 - 1])
    for count in [1, 8, 13]:
        yield numcodecs.PackBits(), rng.random(count) < 0.5
    for dtype, astype in [("<U3", "u1"), (">U3", ">i2")]:
        yield (
            numcodecs.Categorize(["ƒöõ", "b"], dtype, astype),
            np.array(["b", "?", "ƒöõ", ""], dtype),
        )


def filter_sample(codec, array):
    encoded = codec.encode(array.copy())
    return {
        "config": json.dumps(codec.get_config()),
        "dtype": array.dtype.str,
        "values": packed(array),
        "encoded": text(encoded),
        "decoded": packed(np.frombuffer(np.asarray(codec.decode(encoded)).tobytes(), array.dtype)),
    }


def object_samples():
    mixed = [1, -2.5, "é", None, True, [1, [2]], {"a": {"b": []}}, 2**40]
    strings = ["", "\ufeffa", "日本語", "a\0b", "😀", "x" * 40]
    for codec, items, shape in [
        (numcodecs.JSON(), mixed, (2, 2, 2)),
        (numcodecs.JSON(), [[1, 2], [3, 4]], (2,)),
        (numcodecs.MsgPack(), mixed, (4, 2)),
        (numcodecs.VLenUTF8(), strings, (2, 3)),
        (numcodecs.VLenBytes(), [s.encode() for s in strings], (6,)),
        (numcodecs.Categorize(["x", "é"], object, "<u2"), ["é", "", "x"], (3,)),
    ]:
        array = np.empty(len(items), object)
        for i, item in enumerate(items):
            array[i] = item
        yield {
            "config": codec.get_config(),
            "shape": shape,
            "values": [list(item) if isinstance(item, bytes) else item for item in items],
            "encoded": text(codec.encode(array.reshape(shape))),
        }


def cast_samples():
    roundings = [
        "nearest-even",
        "towards-zero",
        "towards-positive",
        "towards-negative",
        "nearest-away",
    ]
    floats = np.array([-300.5, -2.5, -1.5, -0.5, 0.1, 0.5, 2.5, 127.5, 300.2, 2049, 1e-7, 1 / 3])
    cases = [
        (floats, target, rule)
        for target, rule in [
            ("int8", "clamp"),
            ("uint8", "wrap"),
            ("int64", None),
            ("float16", None),
            ("float32", None),
        ]
    ]
    cases += [(np.array([2**24 + 1, -(2**24) - 3, 5], "int32"), "float32", None)]
    for (array, target, rule), rounding in itertools.product(cases, roundings):
        result = cast_array(
            array, target_dtype=np.dtype(target), rounding_mode=rounding, out_of_range_mode=rule
        )
        configuration = {"data_type": target, "rounding": rounding} | (
            {"out_of_range": rule} if rule else {}
        )
        yield {
            "configuration": configuration,
            "dtype": array.dtype.str,
            "values": packed(array),
            "encoded": packed(result),
        }


print(
    json.dumps(
        {
            "filters": [filter_sample(*case) for case in filter_cases()],
            "objects": list(object_samples()),
            "casts": list(cast_samples()),
        }
    )
)
