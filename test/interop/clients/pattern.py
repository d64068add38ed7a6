"""The values of every sample array. Chunks overhang each edge, and some are never written."""
import numpy as np

from run_snippets import describe

SHAPE, CHUNKS, SHARDS = (3, 5, 7), (2, 3, 3), (2, 6, 6)
# These leave one shard absent, and chunks absent inside the others.
WRITTEN = [np.s_[:2, :, :3], np.s_[2:, 3:, :]]

# Names that need escaping in a URL, in HTML or in XML.
NAMES = ["a b", "température", "a+b=c", "R&D", "12:00", "http_status", "it's", "<b>", "50%", "a%20b", "a#b", "a?b"]


def noise():
    return np.random.default_rng(0).integers(256, size=18 << 20, dtype="uint8")


def fill_in(array, dtype, fill, seed):
    """Writes the pattern, and describes what a reader should get. `seed` tells arrays apart."""
    values = (np.arange(np.prod(SHAPE)).reshape(SHAPE) * 257.25 + seed).astype(dtype)
    expected = np.full(SHAPE, fill, dtype)
    for region in WRITTEN:
        array[region] = expected[region] = values[region]
    return describe(expected)
