// Where everything lives in a kernel's memory. A page costs nothing until it is touched.
import type { Int } from "./memory.ts";

const KIB: Int = 1024;

/** The most that a zstd block holds, and so the most that a parser takes at once. */
export const BLOCK_SIZE: Int = 128 * KIB;
/** Copies move whole vectors and bit readers look ahead, so this much is spare after each buffer. */
export const SLACK: Int = KIB;
export const WINDOW_SIZE: Int = 64 * KIB;
export const MAX_HASH_BITS: Int = 17;
export const CHAIN_LENGTH: Int = 256 * KIB;

// The compiler keeps constant arrays below the first table.
export const CRC32_TABLE: Int = 8 * KIB;
export const CRC32C_TABLE: Int = CRC32_TABLE + 8 * KIB;
export const REPEAT_PATTERNS: Int = CRC32C_TABLE + 8 * KIB;
/** Checksums and byte swaps pass through here, so they leave a borrowed result alone. */
export const WINDOW: Int = REPEAT_PATTERNS + KIB;
export const CRC_SCRATCH: Int = WINDOW + WINDOW_SIZE + SLACK;

// Entropy coding.
export const CODE_LENGTHS: Int = CRC_SCRATCH + 32 * KIB;
export const HISTOGRAM: Int = CODE_LENGTHS + KIB;
export const SYMBOL_COUNTS: Int = HISTOGRAM + 4 * KIB;
export const DISTRIBUTION: Int = SYMBOL_COUNTS + KIB;
export const SYMBOL_SCRATCH: Int = DISTRIBUTION + KIB;
export const HUFFMAN_TABLE: Int = SYMBOL_SCRATCH + 8 * KIB;
export const DISTANCE_TABLE: Int = HUFFMAN_TABLE + 12 * KIB;
export const FSE_TABLE_SIZE: Int = 4 * KIB;
export const FSE_TABLES: Int = DISTANCE_TABLE + 12 * KIB;
export const LITERALS: Int = FSE_TABLES + 4 * FSE_TABLE_SIZE;

// Match finding.
export const PRICES: Int = LITERALS + BLOCK_SIZE + SLACK;
export const SEQUENCES: Int = PRICES + 4 * KIB;
export const HASH_TABLE: Int = SEQUENCES + 6 * BLOCK_SIZE;
export const CHAIN: Int = HASH_TABLE + (4 << MAX_HASH_BITS);
export const PATH: Int = CHAIN + 4 * CHAIN_LENGTH;

/** Inputs and outputs go from here on. */
export const WORKSPACE: Int = PATH + 16 * BLOCK_SIZE + SLACK;
