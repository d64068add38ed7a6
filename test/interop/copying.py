"""Writes datasets with xarray, and checks copies and pyramids with other libraries."""

import sys
import warnings
from pathlib import Path

import numpy as np
import xarray as xr
import zarr

warnings.simplefilter("ignore")


def write(folder):
    air = np.random.default_rng(1).normal(280, 10, (7, 6)).astype("float32")
    air[4:] = np.nan
    count = np.arange(42, dtype="int16").reshape(7, 6)
    count[:2] = 0
    grid = ("time", "x")
    dataset = xr.Dataset(
        {"air": (grid, air, {"units": "K"}), "packed": (grid, air), "masked": (grid, air),
         "count": (grid, count), "flag": (grid, count > 20), "crs": ((), 0),
         "name": ("x", np.array(["", "é", "b", "c", "d", "e"], dtype=object))},
        {"time": np.arange("2020-01-01", "2020-01-08", dtype="M8[D]").astype("M8[ns]"),
         "x": np.arange(6.0)},
        {"title": "Air", "version": 1.0},
    )
    encoding = {name: {"chunks": (2, 3)} for name in ["air", "packed", "masked", "count", "flag"]}
    encoding["packed"] |= {"dtype": "int16", "scale_factor": 0.1, "_FillValue": -999}
    encoding["masked"] |= {"_FillValue": -1e9}
    for version in [2, 3]:
        dataset.to_zarr(f"{folder}/{version}", zarr_format=version, encoding=encoding,
                        consolidated=True, write_empty_chunks=False)


def compare(source, *copies):
    expected = xr.open_zarr(source, chunks=None).load()
    for copy in copies:
        for consolidated in [True, False]:
            found = xr.open_zarr(copy, chunks=None, consolidated=consolidated).load()
            xr.testing.assert_identical(found, expected)
            for name in expected.variables:
                assert found[name].dtype.kind in "OT" or found[name].dtype == expected[name].dtype, (copy, name)
        for name, array in zarr.open_group(source, mode="r").arrays():
            np.testing.assert_array_equal(zarr.open_array(f"{copy}/{name}", mode="r")[...], array[...])
    print(len(copies))


def compare_n5(source, copy):
    import tensorstore as ts

    found = ts.open({"driver": "n5", "kvstore": f"file://{copy}/"}).result().read().result()
    np.testing.assert_array_equal(found.T, zarr.open_array(source, mode="r")[...])
    print(found.size)


def halved(level, axes):
    padding = [(0, n % 2 if axis in axes else 0) for axis, n in enumerate(level.shape)]
    padded = np.pad(level.astype("float64"), padding, constant_values=np.nan)
    pairs = [m for axis, n in enumerate(padded.shape) for m in ((n // 2, 2) if axis in axes else (n, 1))]
    mean = np.nanmean(padded.reshape(pairs), axis=tuple(range(1, len(pairs), 2)))
    return (mean if level.dtype.kind == "f" else np.rint(mean)).astype(level.dtype)


def pyramid(path, frames):
    from ome_zarr.io import parse_url
    from ome_zarr.reader import Reader
    from ome_zarr_models.v05.image import Image

    image = Image.from_zarr(zarr.open_group(path, mode="r"))
    space = [i for i, axis in enumerate(image.ome_attributes.multiscales[0].axes) if axis.type == "space"]
    levels = [np.asarray(level) for level in next(Reader(parse_url(path))()).data]
    assert levels[0].tobytes() == Path(frames).read_bytes()
    for above, level in zip(levels, levels[1:]):
        np.testing.assert_array_equal(level, halved(above, space), strict=True)
    print([list(level.shape) for level in levels])


globals()[sys.argv[1]](*sys.argv[2:])
