import { LINE_SCRIPT, PLANE_SCRIPT, TABLE_SCRIPT } from "./drawing_scripts.ts";

// Text rather than a function's source, which bundlers rewrite with calls to their own helpers.
export const SCRIPT = String.raw`
const byId = (id) => document.getElementById(id);
const make = (tag, properties) => Object.assign(document.createElement(tag), properties);

for (const button of document.querySelectorAll(".snippet button")) {
  button.onclick = async () => {
    const code = button.previousElementSibling;
    try {
      await navigator.clipboard.writeText(code.textContent);
      button.textContent = "Copied";
    } catch {
      getSelection().selectAllChildren(code);
      button.textContent = "Selected";
    }
    setTimeout(() => button.textContent = "Copy", 1500);
  };
}

const plan = byId("viewer") && JSON.parse(byId("viewer").dataset.plan);
const say = (text, className = "") => Object.assign(byId("status"), { textContent: text, className });

function numbersOf(buffer) {
  const { type } = plan;
  if (type === "bfloat16") {
    return new Float32Array(Uint32Array.from(new Uint16Array(buffer), (half) => half << 16).buffer);
  }
  if (type.startsWith("complex")) {
    const parts = new (type === "complex64" ? Float32Array : Float64Array)(buffer);
    return Array.from({ length: parts.length / 2 }, (_, i) => Math.hypot(parts[2 * i], parts[2 * i + 1]));
  }
  const name = type === "bool" ? "Uint8" : type[0].toUpperCase() + type.slice(1);
  return new globalThis[(/int64/.test(type) ? "Big" : "") + name + "Array"](buffer);
}

function rangeOf(values) {
  let [low, high] = [Infinity, -Infinity];
  for (const value of values) {
    const number = Number(value);
    if (!Number.isFinite(number)) continue;
    low = Math.min(low, number);
    high = Math.max(high, number);
  }
  return low <= high ? [low, high] : [0, 0];
}

const rounded = (value, digits) =>
  typeof value === "bigint" || Number.isInteger(value) ? String(value) : String(Number(value.toPrecision(digits)));

// The pointer and the arrow keys move one cursor, and the status line gives the value under it.
function inspect(element, values, starts) {
  const [height, width] = [1, ...plan.drawn.map((i) => plan.axes[i].window)].slice(-2);
  let [row, column] = [0, 0];
  const move = (y, x) => {
    row = Math.max(0, Math.min(height - 1, Math.floor(y)));
    column = Math.max(0, Math.min(width - 1, Math.floor(x)));
    const at = [...starts];
    [row, column].slice(-plan.drawn.length).forEach((offset, i) => at[plan.drawn[i]] += offset);
    const place = at.map((position, i) => plan.axes[i].name + "[" + position + "]").join(", ");
    say(place + ": " + rounded(values[row * width + column], plan.type === "float64" ? 17 : 7));
  };
  element.tabIndex = 0;
  element.setAttribute("role", "application");
  element.setAttribute("aria-label", "The values. The arrow keys read them one by one");
  element.onpointermove = element.onpointerdown = ({ clientX, clientY }) => {
    const box = element.getBoundingClientRect();
    move((clientY - box.top) / box.height * height, (clientX - box.left) / box.width * width);
  };
  element.onkeydown = (event) => {
    const step = { ArrowUp: [-1, 0], ArrowDown: [1, 0], ArrowLeft: [0, -1], ArrowRight: [0, 1] }[event.key];
    if (!step) return;
    event.preventDefault();
    const far = event.shiftKey ? 10 : 1;
    move(row + far * step[0], column + far * step[1]);
  };
}
${PLANE_SCRIPT}${LINE_SCRIPT}${TABLE_SCRIPT}
function startViewer() {
  const starts = plan.axes.map((axis) => axis.start);
  let [isLoading, isStale] = [false, false];

  async function show(at) {
    const select = plan.axes.map((axis, i) => plan.drawn.includes(i) ? at[i] + ":" + (at[i] + axis.window) : at[i]);
    const format = plan.kind === "table" ? "csv" : "raw";
    const response = await fetch(plan.url + "?" + new URLSearchParams({ select, format }));
    if (!response.ok) throw new Error((await response.json()).detail);
    say("");
    if (plan.kind === "table") return drawTable(await response.text(), at);
    const values = numbersOf(await response.arrayBuffer());
    inspect((plan.kind === "plane" ? drawPlane : drawLine)(values, at), values, at);
  }

  // One request at a time, so that dragging a slider does not queue one for each position.
  async function refresh() {
    isStale = true;
    if (isLoading) return;
    byId("viewer").ariaBusy = isLoading = true;
    while (isStale) {
      isStale = false;
      await show([...starts]).catch((error) => {
        byId("picture").replaceChildren();
        byId("legend").hidden = true;
        say(error.message, "fault");
      });
    }
    byId("viewer").ariaBusy = isLoading = false;
  }

  for (const input of document.querySelectorAll("#controls input")) {
    const i = Number(input.dataset.axis);
    const { window } = plan.axes[i];
    const read = () => {
      starts[i] = input.valueAsNumber;
      input.nextElementSibling.value = starts[i] + (window > 1 ? ":" + (starts[i] + window) : "");
    };
    input.oninput = () => (read(), refresh());
    read();
  }
  byId("colormap").onchange = refresh;
  refresh();
}

if (plan) startViewer();
`;
