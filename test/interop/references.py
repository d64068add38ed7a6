"""`make FOLDER` writes NetCDF4 files and indexes them. `compare FOLDER URL...` checks servers."""

import json
import pathlib
import sys
import warnings

import numpy as np
import xarray as xr

warnings.simplefilter("ignore")
command, folder, *urls = sys.argv[1:]
paths = [f"{folder}/day {i}.nc" for i in range(3)]


def write_files():
    random = np.random.default_rng(7)
    for i, path in enumerate(paths):
        sst = random.normal(285, 5, (4, 9, 12)).astype("f4")
        sst[:, 2, 3] = np.nan
        dimensions = ("time", "lat", "lon")
        xr.Dataset(
            {"sst": (dimensions, sst, {"units": "K"}), "ice": (dimensions, random.random(sst.shape))},
            coords={
                "time": np.datetime64("2020-01-01", "ns") + np.arange(4 * i, 4 * i + 4).astype("m8[D]"),
                "lat": np.linspace(-40, 40, 9),
                "lon": np.arange(12) * 30.0,
            },
            attrs={"title": "Température"},
        ).to_netcdf(
            path,
            engine="netcdf4",
            encoding={
                "sst": {"zlib": True, "shuffle": True, "chunksizes": (1, 5, 6)},
                "ice": {"dtype": "i2", "scale_factor": 0.001, "_FillValue": -1, "chunksizes": (2, 9, 4)},
                "time": {"units": "days since 2020-01-01"},
            },
        )


def index_with_kerchunk():
    from kerchunk.combine import MultiZarrToZarr
    from kerchunk.df import refs_to_dataframe
    from kerchunk.hdf import SingleHdf5ToZarr

    singles = [SingleHdf5ToZarr(path, inline_threshold=80).translate() for path in paths]
    joined = MultiZarrToZarr(singles, concat_dims=["time"], identical_dims=["lat", "lon"]).translate()
    pathlib.Path(folder, "kerchunk.json").write_text(json.dumps(joined))
    refs_to_dataframe(joined, f"{folder}/kerchunk.parq", record_size=10)


def index_with_virtualizarr():
    from obspec_utils.registry import ObjectStoreRegistry
    from obstore.store import LocalStore
    from virtualizarr import open_virtual_dataset
    from virtualizarr.parsers import HDFParser

    registry = ObjectStoreRegistry({"file://": LocalStore()})
    singles = [open_virtual_dataset(f"file://{path}", registry, HDFParser()) for path in paths]
    joined = xr.concat(singles, "time", coords="minimal", compat="override")
    joined.vz.to_kerchunk(f"{folder}/virtualizarr.json", format="json")
    joined.vz.to_kerchunk(f"{folder}/virtualizarr.parq", format="parquet", record_size=10)


if command == "make":
    write_files()
    index_with_kerchunk()
    index_with_virtualizarr()
else:
    originals = xr.concat([xr.load_dataset(path) for path in paths], "time")
    for url in urls:
        xr.testing.assert_identical(xr.open_zarr(url, chunks=None).load(), originals)
        print(url)
