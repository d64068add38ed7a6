/** The most bytes in one decoded chunk. No compressor that Zarr uses takes more in one call. */
export const MAX_CHUNK_BYTES = 2 ** 31 - 1;

/** The most elements in a chunk of strings, byte strings or objects. */
export const MAX_LIST_ELEMENTS = 2 ** 26;

/** The most chunks in one shard, which makes an index of 256 MiB. */
export const MAX_SHARD_ENTRIES = 2 ** 24;
