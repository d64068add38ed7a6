// The worker that holds the test files. Each test gets a request of its own.
import { host, outcomeOf, registered } from "./mod.ts";

const tests = [];

/** Called after each test file is evaluated, to tell whose tests were just registered. */
export function claim(file) {
  for (const test of registered.splice(0)) tests.push({ file, ...test });
}

export const worker = {
  async fetch(request, bindings, context) {
    Object.assign(host, { control: bindings.CONTROL, bindings, context });
    const index = new URL(request.url).pathname.slice(1);
    if (index === "") return Response.json(tests.map(({ file, name }) => ({ file, name })));
    return Response.json(await outcomeOf(tests[index]));
  },
};
