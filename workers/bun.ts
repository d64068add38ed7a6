// For Bun: ZARR_EDGE='{"mounts":{…}}' bun workers/bun.ts
import { serveFromEnvironment } from "../src/cli/serve_from_environment.ts";

serveFromEnvironment();
