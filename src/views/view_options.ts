import type { CodecRegistry } from "../codecs/codec.ts";
import type { CacheOptions } from "./cache/raw_view.ts";

/** Options of {@link v3View} and {@link v2View}. */
export interface ViewOptions extends CacheOptions {
  /** Your own codecs, for the chunks that a view has to decode. */
  readonly codecs?: CodecRegistry;
}
