// The dropped sheets: what was read, and the dispatcher's corrections.

import { choice, items, make, refill } from "./dom.js";
import { post } from "./service.js";
import { day } from "./store.js";

/** @typedef {(change: () => unknown) => void} Act */

const UNUSED = "not used";

/** @type {(file: Blob) => Promise<string>} */
const encoded = (file) =>
  new Promise((resolve, reject) => {
    const reader = new FileReader();
    reader.onload = () => resolve(String(reader.result).split("base64,")[1] ?? "");
    reader.onerror = () => reject(new Error("A file could not be read; drop it again."));
    reader.readAsDataURL(file);
  });

/**
 * A file replaces an earlier one of its name.
 * @param {File[]} files
 * @returns {Promise<void>}
 */
export async function addFiles(files) {
  const added = await Promise.all(files.map(async (file) => ({ name: file.name, base64: await encoded(file), role: null })));
  day.files = [...day.files.filter((old) => added.every((file) => file.name !== old.name)), ...added];
  await read();
}

/** @returns {Promise<void>} */
async function read() {
  day.read = null;
  if (day.files.length === 0) return;
  const columns = day.columns.map(({ sheet, header, field }) => [`${sheet}.${field === UNUSED ? "ignore" : field}`, header]);
  day.read = await (await post("read", { files: day.files, columns, depot: day.depot || null, tab: day.tab || null })).json();
}

/**
 * @param {Act} act
 * @param {() => Promise<void>} plan
 * @returns {void}
 */
export function showSheets(act, plan) {
  /** @type {Act} */
  const correct = (change) => act(() => (change(), read()));
  const files = day.files.map((file, index) => {
    const role = choice(`role-${index}`, ["clients", "depots", "vehicles", "settings"], day.read?.roles[index] ?? "clients", (value) => correct(() => (file.role = value)));
    const remove = () => correct(() => ([day.files, day.columns] = [day.files.filter((other) => other !== file), []]));
    return make("p", { className: "row" }, make("label", {}, `${file.name} holds the `, role), make("button", { onclick: remove, ariaLabel: `Remove ${file.name}` }, "Remove"));
  });
  if (!day.read) return refill("read", files);
  const { error, problem, depots, sheets, warnings, reading, has_router: hasRouter } = day.read;
  /** @type {(key: "depot" | "tab", label: string, placeholder: string) => Node} */
  const text = (key, label, placeholder) => {
    const input = make("input", { id: `${key}-given`, value: day[key], placeholder, onchange: () => correct(() => (day[key] = input.value.trim())) });
    return make("label", {}, `${label} `, input);
  };
  const roads = make("input", { id: "on-roads", type: "checkbox", checked: day.onRoads, onchange: () => act(() => (day.onRoads = roads.checked)) });
  const defaults = (problem?.defaults ?? []).filter((line) => !(hasRouter && day.onRoads && line.startsWith("travel: ")));
  const places = (depots ?? []).map((depot) => `Depot ${depot.id} is at ${depot.lat ?? depot.x}, ${depot.lon ?? depot.y}`);
  refill("read", [
    ...files,
    ...sheets.map((survey) => columns(survey, correct)),
    make("p", { className: "row" }, text("depot", "Put the depot at", "latitude, longitude"), text("tab", "The tab of the orders", "the one that fits")),
    make("ul", { className: "warnings" }, ...items(warnings)),
    make("ul", { className: "note" }, ...items([...places, ...reading, ...defaults.map((line) => `Assumed ${line}`)])),
    make("p", { className: "fault", role: "alert" }, error ?? ""),
    make(
      "p",
      { className: "row" },
      make("button", { id: "plan", className: "main", disabled: !problem, onclick: () => act(plan) }, "Plan the day"),
      make("label", { hidden: !hasRouter }, roads, " On real roads"),
    ),
  ]);
}

/**
 * @param {import("./store.js").Survey} survey
 * @param {Act} correct
 * @returns {Node}
 */
function columns({ sheet, columns, fields }, correct) {
  /** @type {(header: string, field: string) => void} */
  const set = (header, field) => {
    const others = day.columns.filter((old) => old.sheet !== sheet || (old.header !== header && (old.field !== field || field === UNUSED)));
    day.columns = [...others, { sheet, header, field }];
  };
  const choices = columns.map(([header, field], index) =>
    make("label", {}, header, choice(`${sheet}-${index}`, [UNUSED, ...fields], field ?? UNUSED, (value) => correct(() => set(header, value)))),
  );
  // A column that is refused already shows as not used, so choosing that is no change.
  const unknown = columns.filter(([header, field]) => !field && !day.columns.some((old) => old.sheet === sheet && old.header === header));
  const pass = () => correct(() => unknown.forEach(([header]) => set(header, UNUSED)));
  const confirm = make("button", { hidden: !day.read?.error || unknown.length === 0, onclick: pass }, "The unused columns are not needed");
  return make("fieldset", { className: "row columns" }, make("legend", {}, `Columns of the ${sheet}`), ...choices, confirm);
}
