import { build } from "esbuild";
import { withPage } from "../../harness/browser.ts";
import { root } from "../../harness/project.ts";

const PAGE = '<script type="importmap">{"imports": {"zarrita": "/zarrita.js"}}</script>';

/**
 * Calls `use` with a function that runs `code` as a module, and returns the value of the expression
 * `result`. The page has an origin of its own, so every request to the server is subject to CORS.
 */
export async function withZarrita(use) {
  const { outputFiles: [library] } = await build({
    stdin: { contents: 'export * from "zarrita"', resolveDir: root },
    bundle: true,
    format: "esm",
    write: false,
  });
  const site = Deno.serve({ hostname: "127.0.0.1", port: 0, onListen() {} }, ({ url }) => {
    const [body, type] = url.endsWith(".js")
      ? [library.text, "text/javascript"]
      : [PAGE, "text/html"];
    return new Response(body, { headers: { "content-type": type } });
  });
  await withPage(async (page) => {
    await page.goto(`http://127.0.0.1:${site.addr.port}/`);
    await use((code, result) =>
      page.evaluate(async (text) => {
        const url = URL.createObjectURL(new Blob([text], { type: "text/javascript" }));
        return (await import(url)).default;
      }, `${code}\nexport default ${result};`)
    );
  }).finally(() => site.shutdown());
}

/** An expression for `values` of `array` in C order, which zarrita leaves to its strides. */
export const DESCRIBE = `{
  shape: values.shape,
  dataType: array.dtype,
  data: Array.from(values.data, (_, index) => {
    let at = 0;
    for (let axis = values.shape.length - 1; axis >= 0; axis--) {
      at += index % values.shape[axis] * values.stride[axis];
      index = Math.floor(index / values.shape[axis]);
    }
    return Number.isNaN(values.data[at]) ? "NaN" : Number(values.data[at]);
  }),
}`;
