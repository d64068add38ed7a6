"""Prints the median milliseconds that tensorstore takes, on one thread, to read an array from memory."""

import statistics
import sys
import time
import urllib.request

import tensorstore as ts

url, step, *keys = sys.argv[1:]
context = ts.Context({"data_copy_concurrency": {"limit": 1}})
memory = ts.KvStore.open("memory://", context=context).result()
opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
for key in keys:
    memory[key] = opener.open(f"{url}/{key}").read()

times = []
for _ in range(4):
    started = time.perf_counter()
    array = ts.open({"driver": "zarr3", "kvstore": "memory://"}, context=context).result()
    array[:, :: int(step), :: int(step)].read().result()
    times.append(1000 * (time.perf_counter() - started))
print(round(statistics.median(times[1:])))
