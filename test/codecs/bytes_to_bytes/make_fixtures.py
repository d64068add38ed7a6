"""Writes fixtures.json: one small input, as other implementations compress it.

Run it with the interop environment's Python.
"""

import base64
import bz2
import gzip
import io
import json
import lzma
import zlib
from pathlib import Path

import cramjam
import numcodecs
import numpy as np
import tensorstore

random = np.random.default_rng(1)
numbers = (1000 + 300 * np.sin(np.arange(600) / 40) + random.integers(0, 4, 600)).astype("<u2")
words = " ".join(random.choice(["chunk", "shard", "array", "of", "a", "codec"], 150)).encode()
data = (numbers.tobytes() + words + bytes(900))[:2400]
head, tail = data[:1000], data[1000:]
fixtures = {}


def add(name, configuration, encoded=None):
    if encoded is None:
        encoded = numcodecs.get_codec(configuration).encode(np.frombuffer(data, "<u2"))
    fixtures[name] = {"configuration": configuration, "encoded": base64.b64encode(encoded).decode()}


def blosc_by_tensorstore(compressor):
    metadata = {"shape": [1200], "chunks": [1200], "dtype": "<u2", "compressor": compressor}
    spec = {"driver": "zarr", "kvstore": "memory://", "metadata": metadata}
    array = tensorstore.open(spec, create=True).result()
    array[:] = np.frombuffer(data, "<u2")
    return array.kvstore["0"]


def named_gzip(content):
    stream = io.BytesIO()
    with gzip.GzipFile("name.bin", "wb", fileobj=stream, mtime=0) as member:
        member.write(content)
    return stream.getvalue()


def streamed_zstd(content):
    compressor = cramjam.zstd.Compressor(9)
    for start in range(0, len(content), 600):
        compressor.compress(content[start : start + 600])
    return bytes(compressor.flush()) + bytes(compressor.finish())


for checksum in ["crc32c", "crc32", "adler32", "fletcher32"]:
    add(checksum, {"id": checksum})
add("shuffle", {"id": "shuffle", "elementsize": 6})
add("lz4", {"id": "lz4"})
add("gzip", {"id": "gzip"}, gzip.compress(data, mtime=0))
add("gzip in two members", {"id": "gzip"}, named_gzip(head) + gzip.compress(tail, 0, mtime=0))
add("zlib", {"id": "zlib", "level": 9})
fixed = zlib.compressobj(strategy=zlib.Z_FIXED)
add("zlib with fixed codes", {"id": "zlib"}, fixed.compress(data) + fixed.flush())

zstd = numcodecs.Zstd(19, checksum=True)
skippable = bytes.fromhex("532a4d1803000000") + b"abc"
add("zstd", {"id": "zstd", "level": 3})
add("zstd with a checksum", zstd.get_config())
add("zstd in two frames", zstd.get_config(), skippable + zstd.encode(head) + zstd.encode(tail))
add("zstd with no content size", {"id": "zstd"}, streamed_zstd(data))

for cname, shuffle in [("blosclz", 1), ("lz4", 1), ("lz4hc", 2), ("zlib", 0), ("zstd", 2)]:
    add(f"blosc {cname}", {"id": "blosc", "cname": cname, "shuffle": shuffle})
add("blosc in blocks", {"id": "blosc", "cname": "zstd", "shuffle": 2, "blocksize": 1040})
add("blosc stored", {"id": "blosc", "clevel": 0})
snappy = {"id": "blosc", "cname": "snappy", "clevel": 5, "shuffle": 1}
add("blosc snappy", snappy, blosc_by_tensorstore(snappy))

delta = [{"id": lzma.FILTER_DELTA, "dist": 2}, {"id": lzma.FILTER_LZMA2, "preset": 1}]
add("bz2", {"id": "bz2"})
add("bz2 in two streams", {"id": "bz2"}, bz2.compress(head) + bz2.compress(tail))
add("xz", {"id": "lzma"})
add("xz with delta", {"id": "lzma", "check": lzma.CHECK_SHA256, "filters": delta})
add("xz in two streams", {"id": "xz"}, lzma.compress(head, check=1) + bytes(4) + lzma.compress(tail))
add("lzma alone", {"id": "lzma", "format": lzma.FORMAT_ALONE})
add("lzma raw", {"id": "lzma", "format": lzma.FORMAT_RAW, "filters": delta})

# Bytes that often spell a branch, for each of the filters for machine code.
opcodes = bytes.fromhex("0000000000ffffe8e8e94849017f40c0ebf0f816162850a0")
calls = [(5 << 37 | int(target) << 13) << 5 + 41 * (i % 3) for i, target in enumerate(numbers[:9])]
bundles = b"".join((call | 0x16).to_bytes(16, "little") for call in calls)
code = bundles + bytes(random.choice(list(opcodes), 1027).tolist())
branches = []
for id in range(lzma.FILTER_X86, lzma.FILTER_SPARC + 1):
    filters = [{"id": id, "start_offset": 4096 * (id % 3)}, {"id": lzma.FILTER_LZMA2}]
    raw = lzma.compress(code, lzma.FORMAT_RAW, filters=filters)
    assert lzma.decompress(raw, lzma.FORMAT_RAW, filters=filters[1:]) != code
    format = lzma.FORMAT_RAW if id % 2 else lzma.FORMAT_XZ
    encoded = base64.b64encode(lzma.compress(code, format, filters=filters)).decode()
    branches.append({"format": format, "filters": filters, "encoded": encoded})

document = {
    "data": base64.b64encode(data).decode(),
    "fixtures": fixtures,
    "code": base64.b64encode(code).decode(),
    "branches": branches,
}
Path(__file__).with_name("fixtures.json").write_text(json.dumps(document, indent=2) + "\n")
