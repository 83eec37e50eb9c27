// Turns the dispatcher's ticks and marks into a state for replanning.

/**
 * @typedef {{client: string, start_s: number, done?: boolean, assumed?: boolean, meta?: {name?: unknown}}} Stop
 * @typedef {{parts?: {to?: {kind: string, at: {client?: string}}}[]}} Leg
 * @typedef {{id: string, vehicle?: string, vehicle_type: string, depart_s: number, broken_down?: boolean, stops: Stop[], legs: Leg[]}} Route
 * @typedef {{routes: Route[], unserved: {client: string}[], day?: {now_s: number, changes: string[], cancelled: string[]}}} Plan
 * @typedef {import("./store.js").News} News
 */

/** How long another truck takes to load the goods of one that has broken down. */
const TRANSFER_S = 900;

/** @type {(stop: Stop, news: News) => boolean} */
export const isServed = ({ client, done }, news) => !news.failed.includes(client) && !news.cancelled.includes(client) && (new Map(news.ticks).get(client) ?? Boolean(done));

/** @type {(route: Route, news: News) => boolean} */
export const isBrokenDown = (route, news) => new Map(news.breakdowns).get(route.id) ?? Boolean(route.broken_down);

/** @type {(route: Route, news: News) => boolean} */
const hasNewTicks = (route, news) => route.stops.some((stop) => new Map(news.ticks).get(stop.client) === !stop.done);

/** @type {(route: Route, news: News) => boolean} */
const hasTicks = (route, news) => hasNewTicks(route, news) || route.stops.some((stop) => stop.done && !stop.assumed);

/**
 * A state lists a route's whole day so far, earlier failures included.
 * @param {Route} route
 * @param {News} news
 * @param {boolean} onSchedule
 * @param {number} now In seconds.
 * @returns {object[]} Nothing, if it has not left.
 */
function routeState(route, news, onSchedule, now) {
  const clients = route.stops.map((stop) => stop.client);
  const earlier = route.legs.flatMap((leg) => leg.parts ?? []).flatMap(({ to }) => (to?.kind === "failed" ? [to.at.client] : []));
  const failed = [...earlier, ...news.failed.filter((client) => clients.includes(client))];
  const served = onSchedule ? [] : route.stops.filter((stop) => isServed(stop, news)).map((stop) => stop.client);
  const [delay, brokenDown] = [new Map(news.delays).get(route.id) ?? 0, isBrokenDown(route, news)];
  const hasLeft = onSchedule ? route.depart_s <= now : hasTicks(route, news) || served.length > 0;
  if (!hasLeft && failed.length + delay === 0 && !brokenDown && !route.broken_down) return [];
  // An accepted delay goes on until the truck is heard of. One that is on schedule has it in its plan.
  const heldUntil = new Map(news.holds).get(route.id) ?? 0;
  const isHeld = heldUntil > now && !onSchedule && delay === 0 && !hasNewTicks(route, news);
  const breakdown = brokenDown ? { broken_down: true, transfer_s: TRANSFER_S } : {};
  return [{ id: route.id, served, failed, on_schedule: onSchedule, delay_s: 60 * delay, ready_at: isHeld ? heldUntil : undefined, ...breakdown }];
}

/**
 * @param {Plan} plan
 * @param {News} news
 * @returns {object}
 */
export function stateOf(plan, news) {
  const [hours, minutes] = (news.now || new Date().toTimeString()).split(":").map(Number);
  const now = 3600 * hours + 60 * minutes;
  // Ticks on one trip speak for all of that truck's.
  const ticked = new Set(plan.routes.filter((route) => hasTicks(route, news)).map((route) => route.vehicle ?? route.id));
  const routes = plan.routes.flatMap((route) => routeState(route, news, news.onSchedule && !ticked.has(route.vehicle ?? route.id), now));
  return { now, routes, cancelled: news.cancelled, restored: news.restored, new_clients: news.orders };
}

/**
 * The delays that still hold once a new plan is accepted.
 * @param {Plan} old
 * @param {Plan} plan
 * @param {News} news
 * @returns {[string, number][]}
 */
export function holdsAfter(old, plan, news) {
  const holds = new Map(news.holds.filter(([id]) => !old.routes.some((route) => route.id === id && hasNewTicks(route, news))));
  for (const [id, minutes] of news.delays) holds.set(id, (plan.day?.now_s ?? 0) + 60 * minutes);
  return [...holds];
}
