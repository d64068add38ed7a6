import type { Field } from "../field.ts";
import { coveredLength } from "../grid.ts";
import { isJsonArray, type JsonValue } from "../json_value.ts";
import type { ChunkEdges } from "../metadata.ts";
import { readExtension } from "./extension.ts";

function readEdges(field: Field, length: number): ChunkEdges {
  if (!isJsonArray(field.value)) return field.integer(1);
  const runs: [number, number][] = [];
  for (const item of field.items()) {
    const [edge, count = 1] = (isJsonArray(item.value) ? item.items(2) : [item])
      .map((number) => number.integer(1));
    const last = runs.at(-1);
    if (last?.[0] === edge) last[1] += count;
    else runs.push([edge, count]);
  }
  if (coveredLength(runs) < length) field.invalid(`lengths that add up to ${length} or more`);
  return runs.length === 0 ? 1 : runs;
}

export function readChunkGrid(field: Field, shape: readonly number[]): ChunkEdges[] {
  const { name, configuration } = readExtension(field);
  if (name === "regular") return configuration.member("chunk_shape").chunkShape(shape);
  if (name !== "rectilinear") field.unsupported(`the chunk grid "${name}"`);
  configuration.member("kind").oneOf("inline");
  const dimensions = configuration.member("chunk_shapes").items(shape.length);
  return dimensions.map((edges, axis) => readEdges(edges, shape[axis]));
}

export function chunkGridToJson(grid: readonly ChunkEdges[]): JsonValue {
  if (grid.every((edges) => typeof edges === "number")) {
    return { name: "regular", configuration: { chunk_shape: grid } };
  }
  const chunkShapes = grid.map((edges) =>
    typeof edges === "number" ? edges : edges.map((run) => run[1] === 1 ? run[0] : run)
  );
  return { name: "rectilinear", configuration: { kind: "inline", chunk_shapes: chunkShapes } };
}
