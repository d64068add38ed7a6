import { type Machine, withMachine } from "./machine.ts";
import { WINDOW, WINDOW_SIZE } from "./plain/layout.ts";

/** Brings `bytes` to `WINDOW` a piece at a time: memory stays small, and the workspace untouched. */
export function throughWindow(
  bytes: Uint8Array,
  visit: (machine: Machine, size: number, offset: number) => void,
): void {
  withMachine(0, (machine) => {
    for (let offset = 0; offset < bytes.length; offset += WINDOW_SIZE) {
      const piece = bytes.subarray(offset, offset + WINDOW_SIZE);
      machine.heap.set(piece, WINDOW);
      visit(machine, piece.length, offset);
    }
  });
}
