// Parts of the page's script: one way each to show a window of values.

export const PLANE_SCRIPT = String.raw`
function paint(canvas, width, height, shareAt) {
  const palette = Uint8Array.from(atob(byId("colormap").value), (byte) => byte.charCodeAt(0));
  const image = new ImageData(width, height);
  for (let i = 0; i < width * height; i++) {
    const share = Math.max(0, Math.min(1, shareAt(i)));
    if (Number.isNaN(share)) continue;
    const color = 3 * Math.round(share * (palette.length / 3 - 1));
    for (let channel = 0; channel < 3; channel++) image.data[4 * i + channel] = palette[color + channel];
    image.data[4 * i + 3] = 255;
  }
  Object.assign(canvas, { width, height }).getContext("2d").putImageData(image, 0, 0);
}

function drawPlane(values) {
  const [height, width] = plan.drawn.map((i) => plan.axes[i].window);
  const [low, high] = rangeOf(values);
  const canvas = byId("picture").firstElementChild ?? byId("picture").appendChild(make("canvas"));
  paint(canvas, width, height, (i) => (Number(values[i]) - low) / (high - low || 1));
  const aspect = Math.max(1 / 4, Math.min(8, width / height));
  Object.assign(canvas.style, { aspectRatio: aspect, width: "min(100%, " + 33 * aspect + "rem)" });
  const [left, bar, right] = byId("legend").children;
  paint(bar, 255, 1, (i) => i / 254);
  [left.textContent, right.textContent] = [rounded(low, 4), rounded(high, 4)];
  byId("legend").hidden = false;
  return canvas;
}
`;

export const LINE_SCRIPT = String.raw`
function drawLine(values, starts) {
  const shape = (tag, attributes, textContent = "") => {
    const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
    for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
    return Object.assign(element, { textContent });
  };
  const [width, height, margin] = [byId("picture").clientWidth, 300, 36];
  const [low, high] = rangeOf(values);
  let [d, isBroken] = ["", true];
  values.forEach((value, i) => {
    const share = (Number(value) - low) / (high - low || 1);
    const point = (i + 0.5) / values.length * width + " " + (height - margin - share * (height - 2 * margin));
    if (Number.isFinite(share)) d += isBroken ? "M" + point + "h0" : "L" + point;
    isBroken = !Number.isFinite(share);
  });
  const first = starts[plan.drawn[0]];
  const plot = shape("svg", { class: "plot", viewBox: [0, 0, width, height].join(" ") });
  plot.append(
    shape("path", { d: "M0 " + margin + "h" + width + "M0 " + (height - margin) + "h" + width }),
    shape("path", { class: "line", d }),
    shape("text", { x: 6, y: margin - 6 }, rounded(high, 6)),
    shape("text", { x: 6, y: height - margin + 16 }, rounded(low, 6)),
    shape("text", { x: width - 6, y: height - 6, "text-anchor": "end" },
      plan.axes[plan.drawn[0]].name + " " + first + " to " + (first + values.length - 1)),
  );
  byId("picture").replaceChildren(plot);
  return plot;
}
`;

export const TABLE_SCRIPT = String.raw`
function byteString(base64) {
  const text = new TextDecoder().decode(Uint8Array.from(atob(base64), (byte) => byte.charCodeAt(0)));
  return /[\p{C}\ufffd]/u.test(text) ? "base64:" + base64 : text;
}
function drawTable(csv, starts) {
  const rows = [[]];
  for (const [, quoted, bare, end] of csv.matchAll(/(?:"([^"]*(?:""[^"]*)*)"|([^,\r]*))(,|\r\n)/g)) {
    rows.at(-1).push(quoted?.replaceAll('""', '"').replace(/^'/, "") ?? bare);
    if (end !== ",") rows.push([]);
  }
  rows.pop();
  const [down, across] = plan.drawn;
  const heads = plan.type === "struct"
    ? rows.shift()
    : rows[0].map((_, i) => across === undefined ? "value" : starts[across] + i);
  const shown = plan.type.endsWith("bytes") ? byteString : String;
  const table = make("table");
  const cell = (tag) => (text) => make(tag, { textContent: String(text).slice(0, 500) });
  table.insertRow().append(...[plan.axes[down]?.name ?? "", ...heads].map(cell("th")));
  rows.forEach((row, i) =>
    table.insertRow().append(cell("th")(down === undefined ? "" : starts[down] + i), ...row.map(shown).map(cell("td")))
  );
  byId("picture").replaceChildren(table);
}
`;
