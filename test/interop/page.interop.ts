// The page in headless Chromium.
import { listen } from "../../src/cli/listen.ts";
import { createHandler } from "../../src/edge/mod.ts";
import { createArray, createGroup } from "../../src/mod.ts";
import { MemoryStore } from "../../src/stores/mod.ts";
import { utf8 } from "../../src/support/bytes.ts";
import { secret, tokenFor } from "../edge/fixtures.ts";
import { withPage } from "../harness/browser.ts";
import { expect, test } from "../harness/mod.ts";

const MARKUP = `<img src=x onerror="alert(1)"> & 'a' #?%`;

async function sampleStore() {
  const store = new MemoryStore();
  const add = async (path, dataType, shape, data, options) => {
    const array = await createArray(store, path, { shape, dataType, ...options });
    if (data) await array.set([], { data, shape });
  };
  await createGroup(store, "", { attributes: { [MARKUP]: MARKUP } });
  await add("cube", "float32", [3, 5, 6], Float32Array.from(Array(90).keys()).with(1, NaN), {
    chunkShape: [1, 5, 3],
    shardShape: [3, 5, 6],
    dimensionNames: ["t", "y", "x"],
  });
  await add("line", "int64", [3], BigInt64Array.of(1n, 2n ** 62n + 1n, 3n));
  await add(MARKUP, "string", [3], [MARKUP, "=1", "a,\r\nb"], { dimensionNames: [MARKUP] });
  await add("cities", "bytes", [3], [utf8("Zürich"), Uint8Array.of(255, 0), new Uint8Array()]);
  const fields = ["a", "b"].map((name) => ({ name, dataType: { name: "uint8" } }));
  await add("rows", { name: "struct", fields }, [2], Uint8Array.of(1, 2, 3, 4));
  await add("huge", "uint16", [10_000, 200_000, 200_000], undefined, {
    chunkShape: [64, 64, 64],
    shardShape: [512, 512, 512],
    fillValue: 7,
  });
  await add("corrupt", "uint8", [8]);
  await store.put("corrupt/c/0", Uint8Array.of(1));
  return store;
}

/** Opens the page of a private mount, under a token, and fails on any script or policy error. */
function browse(name, use, options) {
  test(name, async () => {
    const mounts = { m: { store: await sampleStore(), access: "token" } };
    const server = await listen(createHandler({ mounts, secret }), { host: "127.0.0.1", port: 0 });
    const base = `${server.url}/t/${await tokenFor()}`;
    const [errors, requests] = [[], []];
    await withPage(async (page) => {
      page.on("pageerror", (error) => errors.push(error.message));
      page.on("dialog", (dialog) => (errors.push("a dialog opened"), dialog.dismiss()));
      page.on("console", (line) => /Security Policy/.test(line.text()) && errors.push(line.text()));
      page.on("request", (request) => requests.push(request.url()));
      const settled = () => page.waitForSelector('#viewer[aria-busy="false"]');
      const open = async (array) => {
        await page.goto(`${base}/`);
        await page.getByRole("link", { name: "m", exact: true }).click();
        await page.getByRole("link", { name: array, exact: true }).click();
        await settled();
      };
      await use({ page, open, settled, base, requests });
    }, options).finally(() => server.close());
    expect(errors).to.eql([]);
    expect(requests.filter((url) => !url.startsWith(`${base}/`))).to.eql([]);
  });
}

browse("a plane is drawn, and read by pointer and keyboard", async ({ page, open, settled }) => {
  await open("cube");
  const picture = page.locator("#picture canvas");
  const pixels = await picture.evaluate((
    canvas,
  ) => [...canvas.getContext("2d").getImageData(0, 0, 6, 5).data]);
  expect(pixels.slice(0, 8)).to.eql([0x44, 0x01, 0x54, 255, 0, 0, 0, 0]);
  expect(pixels.slice(-4)).to.eql([0xfd, 0xe7, 0x25, 255]);
  await page.getByRole("slider", { name: "t" }).press("End");
  await settled();
  expect(await page.locator("#legend span").allTextContents()).to.eql(["60", "89"]);
  await picture.hover();
  await picture.hover({ position: { x: 2, y: 2 } });
  expect(await page.textContent("#status")).to.equal("t[2], y[0], x[0]: 60");
  await picture.press("ArrowDown");
  expect(await page.textContent("#status")).to.equal("t[2], y[1], x[0]: 66");
  expect(await page.textContent("figcaption")).to.match(/^6 chunks.* 1 shard /);
});

browse("a vector is a line, and text and structs are tables", async ({ page, open }) => {
  await open("line");
  await page.locator("#picture svg").press("ArrowRight");
  expect(await page.textContent("#status")).to.equal("dim_0[1]: 4611686018427387905");
  await open(MARKUP);
  expect(await page.locator("td").allTextContents()).to.eql([MARKUP, "=1", "a,\r\nb"]);
  expect(await page.textContent("h1")).to.equal(MARKUP);
  expect(await page.locator("img").count()).to.equal(0);
  await open("cities");
  expect(await page.locator("td").allTextContents()).to.eql(["Zürich", "base64:/wA=", ""]);
  await open("rows");
  expect(await page.locator("tr").allTextContents()).to.eql(["dim_0ab", "012", "134"]);
  await open("corrupt");
  expect(await page.textContent("#status")).to.include("corrupt/c/0");
});

browse(
  "an array of terabytes is shown through one small window",
  async ({ page, open, requests }) => {
    await open("huge");
    const selections = requests.filter((url) => url.includes("/slice/"));
    expect(selections).to.have.length(1);
    expect(await page.locator("#picture canvas").evaluate((c) => c.width * c.height)).to.be.at.most(
      2 ** 20,
    );
    expect(await page.getByRole("slider").count()).to.equal(3);
    await page.locator("#picture canvas").hover();
    expect(await page.textContent("#status")).to.match(/: 7$/);
  },
);

browse("on a dark phone nothing overflows, and a snippet copies", async ({ page, open, base }) => {
  await open("cube");
  await page.getByText("curl", { exact: true }).click();
  expect(await page.evaluate(() => document.documentElement.scrollWidth)).to.equal(360);
  expect(await page.evaluate(() => getComputedStyle(document.body).backgroundColor)).to.equal(
    "rgb(18, 23, 30)",
  );
  await page.getByRole("button", { name: "Copy: curl" }).press("Enter");
  await page.getByText("Copied").waitFor();
  const [, url] = /^curl '(.*)'$/.exec(await page.evaluate(() => navigator.clipboard.readText()));
  expect(url.startsWith(base)).to.equal(true);
  expect((await (await fetch(url)).json()).data).to.eql([0, "NaN", 2, 3, 4, 5]);
}, {
  viewport: { width: 360, height: 700 },
  colorScheme: "dark",
  permissions: ["clipboard-read", "clipboard-write"],
});
