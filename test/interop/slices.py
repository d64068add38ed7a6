"""`write FOLDER` stores arrays with zarr-python. `check URL` loads their slices with NumPy and Pillow."""
import csv
import io
import sys
import warnings
from urllib.parse import quote
from urllib.request import urlopen

import numpy as np
import zarr
from PIL import Image

warnings.simplefilter("ignore")
counting = np.arange(60).reshape(3, 4, 5)
record = np.dtype([("größe", "<u2"), ("when", "<M8[s]"), ("at", [("x", "<f4"), ("name", "<U3")])])
ARRAYS = {
    **{np.dtype(code).name: (counting - 7).astype(code) for code in
       ["?", "i1", ">i2", "u4", "i8", "f2", ">f4", "f8", "c8", "c16", "M8[ms]", "m8[10s]", "U3", "S3"]},
    "tenths": (counting / 10).astype("f4"),
    "record": np.array([(i, i * 10**6, (i / 2, f"é{i}")) for i in range(60)], record).reshape(3, 4, 5),
    "text": np.char.multiply("𝛼", counting).astype(np.dtypes.StringDType()),
    "plane": np.array([[0, 5, 10], [np.nan, -np.inf, 20]]),
    "large": np.arange(3000 * 1000, dtype="f4").reshape(3000, 1000),
}
SELECTIONS = {"": np.s_[...], "1,::-2": np.s_[1, ::-2], "...,[4,0]": np.s_[..., [4, 0]], "0,1,-1": np.s_[0, 1, -1], "2:2": np.s_[2:2]}

mode, place = sys.argv[1:]


def fetch(name, query):
    return urlopen(f"{place}/{quote(name)}?{query}").read()


def pixels(name, query):
    return np.asarray(Image.open(io.BytesIO(fetch(name, f"format=png&{query}"))).convert("RGBA"))


def cells(name):
    return np.array(list(csv.reader(io.StringIO(fetch(name, "format=csv&select=1").decode("utf-8-sig")))))


if mode == "write":
    for name, values in ARRAYS.items():
        chunks = tuple(max(2, length // 3) for length in values.shape)
        zarr.create_array(f"{place}/{name}", data=values, chunks=chunks, zarr_format=3)
    sys.exit()

for name, values in ARRAYS.items():
    for select, index in SELECTIONS.items() if values.ndim == 3 else [("::-1", np.s_[::-1])]:
        loaded = np.load(io.BytesIO(fetch(name, f"format=npy&select={select}")))
        expected = np.asarray(values[index])
        assert loaded.shape == expected.shape, (name, select, loaded.shape)
        if name == "text":
            assert loaded.tolist() == expected.tolist(), select
            continue
        assert loaded.dtype == values.dtype.newbyteorder("<"), (name, loaded.dtype)
        np.testing.assert_array_equal(loaded, expected, f"{name} {select}")

for name in ["int64", "tenths", "complex64", "datetime64[ms]"]:
    np.testing.assert_array_equal(cells(name).astype(ARRAYS[name].dtype), ARRAYS[name][1], name)
assert cells("tenths")[0, 1] == "2.1"

gray = pixels("plane", "colormap=gray")
assert gray[..., 3].tolist() == [[255, 255, 255], [0, 255, 255]]
np.testing.assert_allclose(gray[..., 0], [[0, 64, 128], [0, 0, 255]], atol=1)
np.testing.assert_allclose(pixels("plane", "colormap=gray&min=5&max=10")[0, :, 0], [0, 0, 255])
np.testing.assert_allclose(pixels("large", "colormap=gray")[..., 0], ARRAYS["large"] / 3e6 * 255, atol=1.1)
print(len(ARRAYS))
