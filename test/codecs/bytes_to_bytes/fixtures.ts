import { decodeBase64 } from "../../../src/support/bytes.ts";
import document from "./fixtures.json" with { type: "json" };

/** What every fixture decodes to. */
export const FIXTURE_DATA = decodeBase64(document.data);

export const FIXTURES = Object.fromEntries(
  Object.entries(document.fixtures).map((
    [name, { configuration, encoded }],
  ) => [name, { configuration, encoded: decodeBase64(encoded) }]),
);
