import "./precompiled_kernels.ts";
import { env } from "cloudflare:workers";
import { createHandlerFromConfig } from "../src/edge/mod.ts";

// At the top level, so that a wrong configuration fails the deployment and not the first request.
export default { fetch: createHandlerFromConfig(env.ZARR_EDGE, env) };
