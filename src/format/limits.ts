/** The largest metadata document, consolidated ones included. */
export const MAX_METADATA_BYTES = 64 * 2 ** 20;

/** How deep lists and objects may nest in a document. */
export const MAX_JSON_DEPTH = 256;

/** Python's own limit. Converting a longer integer takes quadratic time. */
export const MAX_INTEGER_DIGITS = 4300;

/** NumPy's own limit. */
export const MAX_RANK = 64;

/** The largest fixed-size element. Each array holds one, as its fill value. */
export const MAX_ELEMENT_BYTES = 16 * 2 ** 20;
