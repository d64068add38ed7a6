import { encodeBase64 } from "../../support/bytes.ts";
import { COLORMAPS, paletteOf } from "../slice/colormaps.ts";
import { type Markup, markup } from "./markup.ts";
import type { ViewPlan } from "./plan_view.ts";

/** The frame that the page's script fills with values from `url`, the array's `/slice`. */
export function viewer(plan: ViewPlan, url: string): Markup {
  if (plan.axes.some((axis) => axis.length === 0)) {
    return markup`<p>This array has no elements.</p>`;
  }
  const sliders = plan.axes.map(({ name, length, window, start }, i) =>
    window < length && markup`<label><span>${name}</span>
<input type="range" data-axis="${i}" min="0" max="${
      length - window
    }" value="${start}"><output></output></label>`
  );
  const colormaps = [...COLORMAPS]
    .map(([name, stops]) =>
      markup`<option value="${encodeBase64(paletteOf(stops))}">${name}</option>`
    );
  return markup`<section id="viewer" aria-label="Values" data-plan="${
    JSON.stringify({ ...plan, url })
  }">
<div id="picture"></div>
<div id="legend" hidden><span></span><canvas aria-hidden="true"></canvas><span></span>
<select id="colormap" aria-label="Colour map">${colormaps}</select></div>
<div id="controls">${sliders}</div>
<p id="status" role="status">Loading…</p></section>`;
}
