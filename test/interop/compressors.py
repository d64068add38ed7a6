"""Runs numcodecs on the jobs in FOLDER/jobs.json, for compressors.interop.ts.

Job N encodes FOLDER/<input> to N.theirs, and fails unless N.ours, if it is there, decodes to it.
"""

import json
import sys
from pathlib import Path

import numcodecs
import numpy as np

numcodecs.blosc.use_threads = False
folder = Path(sys.argv[1])
for number, job in enumerate(json.loads((folder / "jobs.json").read_text())):
    configuration = job["configuration"]
    for lzma_filter in configuration.get("filters") or []:
        lzma_filter["id"] = int(lzma_filter["id"])
    codec = numcodecs.get_codec(configuration)
    data = (folder / job["input"]).read_bytes()
    encoded = codec.encode(np.frombuffer(data, f"V{job['width']}"))
    (folder / f"{number}.theirs").write_bytes(bytes(encoded))
    ours = folder / f"{number}.ours"
    try:
        if ours.exists() and bytes(codec.decode(ours.read_bytes())) != data:
            raise ValueError("the bytes differ")
    except Exception as error:
        sys.exit(f"numcodecs cannot decode ours for {job}: {error}")
