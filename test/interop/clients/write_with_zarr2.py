"""The Zarr v2 and N5 sources, written by zarr-python 2. Its N5 edge blocks are short."""
import numpy as np
import zarr
from numcodecs import BZ2, Blosc, Delta, GZip, Zlib, Zstd

from pattern import CHUNKS, NAMES, SHAPE, fill_in


def write(folder):
    expected = {}

    def add(group, source, name, dtype, fill, **options):
        array = group.create(name, shape=SHAPE, chunks=CHUNKS, dtype=dtype, fill_value=fill, **options)
        expected[f"{source}/{name}"] = fill_in(array, dtype, fill, len(expected))

    v2 = zarr.open_group(f"{folder}/v2", mode="w")
    add(v2, "v2", "blosc", "<i4", -7, compressor=Blosc("lz4", shuffle=Blosc.AUTOSHUFFLE))
    add(v2, "v2", "fortran", ">f8", 1.5, compressor=GZip(), order="F")
    add(v2, "v2", "slashes", "<f4", np.nan, compressor=Zstd(), dimension_separator="/")
    add(v2, "v2", "zlib", ">u2", 9, compressor=Zlib())
    add(v2, "v2", "delta", "<i2", 3, compressor=None, filters=[Delta("<i2")])

    n5 = zarr.open_group(zarr.N5Store(f"{folder}/n5"), mode="w")
    add(n5, "n5", "gzip", "u2", 0, compressor=GZip())
    add(n5, "n5", "plain", "f8", 0, compressor=None)
    add(n5, "n5", "blosc", "i4", 0, compressor=Blosc("zstd"))
    add(n5, "n5", "bzip2", "i2", 0, compressor=BZ2())

    names = zarr.open_group(f"{folder}/names", mode="w")
    for name in NAMES:
        add(names, "names", name, "<i2", -1, compressor=None)
    return expected
