export { type CacheOptions, rawView } from "./cache/raw_view.ts";
export { v2View } from "./v2_view.ts";
export { v3View } from "./v3_view.ts";
export type { ViewOptions } from "./view_options.ts";
