// For Deno and Deno Deploy: ZARR_EDGE='{"mounts":{…}}' deno run -A workers/deno.ts
import { serveFromEnvironment } from "../src/cli/serve_from_environment.ts";

serveFromEnvironment();
