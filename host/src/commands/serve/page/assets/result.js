// The plan as the report draws it, and its downloads.

import { download, items, part } from "./dom.js";
import { post } from "./service.js";
import { day } from "./store.js";

/** @type {WeakMap<import("./store.js").Result, import("./state.js").Plan>} */
const plans = new WeakMap();

/**
 * @param {import("./store.js").Result} result
 * @returns {import("./state.js").Plan}
 */
export function planOf(result) {
  const plan = plans.get(result) ?? JSON.parse(result.text);
  plans.set(result, plan);
  return plan;
}

/** @type {import("./store.js").Result | null} */
let shown = null;

/**
 * @param {import("./sheets.js").Act} act
 * @returns {void}
 */
export function showResult(act) {
  const { accepted, proposed, problem } = day;
  const result = proposed ?? accepted;
  part("proposal").hidden = !proposed;
  // Drivers get only what has been accepted.
  part("outputs").hidden = !accepted || Boolean(proposed);
  if (result !== shown) {
    shown = result;
    part("changes").replaceChildren(...items(proposed ? (planOf(proposed).day?.changes ?? []) : []));
    part("warnings").replaceChildren(...items(result?.warnings ?? []));
    // The service has escaped every value in the report, and only its main part is taken.
    const report = new DOMParser().parseFromString(result?.report ?? "", "text/html");
    part("report").replaceChildren(...(report.querySelector("main")?.childNodes ?? []));
    document.dispatchEvent(new Event("report"));
  }
  if (!accepted) return;
  part("print").onclick = () => print();
  part("save-stops").onclick = () => act(async () => download("stops.xlsx", await (await post("stops", { problem, plan: accepted.text })).blob()));
  part("save-report").onclick = () => download("plan.html", new Blob([accepted.report], { type: "text/html" }));
  part("save-plan").onclick = () => download("plan.json", new Blob([accepted.text], { type: "application/json" }));
}
