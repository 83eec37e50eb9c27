// The controls for what happens during the day.

import { field, make, part, refill } from "./dom.js";
import { isBrokenDown, isServed } from "./state.js";
import { day } from "./store.js";

/** @typedef {import("./sheets.js").Act} Act */

/** The routes whose stops are shown. @type {Set<string>} */
const opened = new Set();

/** @type {(seconds: number) => string} */
const clock = (seconds) => [seconds / 3600, (seconds / 60) % 60].map((count) => String(Math.floor(count)).padStart(2, "0")).join(":");

/** @type {<T>(pairs: [string, T][], id: string, value: T) => [string, T][]} */
const withValue = (pairs, id, value) => [...new Map(pairs).set(id, value)];

/**
 * @param {string} id
 * @param {string} label
 * @param {boolean} checked
 * @param {(checked: boolean) => void} change
 * @param {boolean} disabled
 * @returns {HTMLLabelElement}
 */
function box(id, label, checked, change, disabled = false) {
  const input = make("input", { id, type: "checkbox", checked, disabled, onchange: () => change(input.checked) });
  return make("label", {}, input, ` ${label}`);
}

/**
 * @param {"failed" | "cancelled" | "restored"} list
 * @param {string} client
 * @param {Act} act
 * @param {boolean} disabled
 * @returns {HTMLLabelElement}
 */
function mark(list, client, act, disabled = false) {
  const { news } = day;
  /** @type {(checked: boolean) => void} */
  const change = (checked) => act(() => (news[list] = news[list].filter((id) => id !== client).concat(checked ? [client] : [])));
  return box(`${list}-${client}`, { failed: "Nobody in", cancelled: "Cancel", restored: "Restore" }[list], news[list].includes(client), change, disabled);
}

/**
 * @param {import("./state.js").Route} route
 * @param {Act} act
 * @returns {Node}
 */
function routePanel(route, act) {
  const { news } = day;
  const stops = route.stops.map((stop) => {
    const [isPast, name] = [Boolean(stop.done && !stop.assumed), typeof stop.meta?.name === "string" ? `, ${stop.meta.name}` : ""];
    /** @type {(checked: boolean) => void} */
    const tick = (checked) => act(() => (news.ticks = withValue(news.ticks, stop.client, checked)));
    const served = box(`served-${stop.client}`, `${clock(stop.start_s)} ${stop.client}${name}`, isServed(stop, news), tick, isPast);
    return make("li", { className: "row", role: "group", ariaLabel: stop.client }, served, mark("failed", stop.client, act, isPast), mark("cancelled", stop.client, act, isPast));
  });
  const delay = make("input", { id: `delay-${route.id}`, type: "number", min: "0", value: String(new Map(news.delays).get(route.id) ?? 0) });
  delay.onchange = () => act(() => (news.delays = withValue(news.delays, route.id, Math.max(0, Number(delay.value)))));
  const broken = box(`broken-${route.id}`, "Broken down", isBrokenDown(route, news), (checked) => act(() => (news.breakdowns = withValue(news.breakdowns, route.id, checked))));
  const done = route.stops.filter((stop) => isServed(stop, news)).length;
  const panel = make(
    "details",
    { open: opened.has(route.id), ontoggle: () => (panel.open ? opened.add(route.id) : opened.delete(route.id)) },
    make("summary", { id: `route-${route.id}` }, `${route.id}, ${route.vehicle ?? route.vehicle_type}: ${done} of ${stops.length} stops done`),
    make("p", { className: "row" }, make("label", {}, "Held up for ", delay, " minutes from now"), broken),
    make("ul", { className: "plain" }, ...stops),
  );
  return panel;
}

/**
 * @param {import("./state.js").Plan} plan
 * @param {Act} act
 * @returns {void}
 */
export function showNews(plan, act) {
  const { news } = day;
  /** @type {(words: string, control: Node) => Node} */
  const line = (words, control) => make("li", { className: "row", role: "group", ariaLabel: words }, make("span", {}, words), control);
  /** @type {(order: import("./store.js").Site) => Node} */
  const remove = (order) => make("button", { onclick: () => act(() => (news.orders = news.orders.filter((other) => other !== order))) }, "Remove");
  if (document.activeElement !== field("now")) field("now").value = news.now;
  field("now").onchange = () => act(() => (news.now = field("now").value));
  field("on-schedule").checked = news.onSchedule;
  field("on-schedule").onchange = () => act(() => (news.onSchedule = field("on-schedule").checked));
  refill("routes", plan.routes.map((route) => routePanel(route, act)));
  refill("orders", [
    ...news.orders.map((order) => line(`New: ${order.id}`, remove(order))),
    ...plan.unserved.map(({ client }) => line(`Unserved: ${client}`, mark("cancelled", client, act))),
    ...(plan.day?.cancelled ?? []).map((client) => line(`Cancelled: ${client}`, mark("restored", client, act))),
  ]);
  const form = /** @type {HTMLFormElement} */ (part("order"));
  form.onsubmit = (event) => {
    event.preventDefault();
    const order = orderOf(new FormData(form));
    const planned = [...plan.routes.flatMap((route) => route.stops), ...plan.unserved].map(({ client }) => client);
    act(() => {
      if ([...planned, ...(plan.day?.cancelled ?? []), ...news.orders.map(({ id }) => id)].includes(order.id)) {
        throw new Error(`There is an order named ${order.id} already; give the new one another name.`);
      }
      form.reset();
      news.orders.push(order);
    });
  };
}

/**
 * @param {FormData} form
 * @returns {import("./store.js").Site}
 */
function orderOf(form) {
  /** @type {(name: string) => string} */
  const text = (name) => String(form.get(name)).trim();
  const [first, second] = text("position").split(",").map(Number);
  const onPlane = JSON.parse(day.problem?.text ?? "{}").depots[0].x !== undefined;
  const details = {
    delivery_kg: Number(text("delivery_kg")),
    pickup_kg: Number(text("pickup_kg")),
    service_s: 60 * Number(text("minutes")),
    window: [text("opens") || 0, text("closes") || null],
  };
  return { id: text("id"), ...(onPlane ? { x: first, y: second } : { lat: first, lon: second }), ...details };
}
