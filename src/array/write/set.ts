import { type ArrayHandle, shapeOf } from "../handle.ts";
import { resolveSelection } from "../selection/resolve_selection.ts";
import type { Selection } from "../selection/selection.ts";
import { ArrayWriter } from "./array_writer.ts";
import { RegionWrite } from "./region_write.ts";
import { toElements } from "./to_elements.ts";
import type { WriteOptions } from "./write_options.ts";

/** Writes a caller's `{ data, shape }`, or one value, to a selection. */
export async function set(
  handle: ArrayHandle,
  selection: Selection | null | undefined,
  value: unknown,
  options: WriteOptions = {},
): Promise<void> {
  const writer = await ArrayWriter.open(handle);
  const { dimensionNames } = handle.metadata;
  const { shape, region } = resolveSelection(selection, shapeOf(handle), dimensionNames);
  const write = new RegionWrite(writer, region, toElements(handle, value, shape));
  await write.check();
  await write.run(options);
}
