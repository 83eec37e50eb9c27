// The day, kept in the browser so that a reload loses nothing. A plan can outgrow localStorage.

/**
 * @typedef {{name: string, base64: string, role: string | null}} Upload
 * @typedef {{sheet: string, columns: [string, string | null][], fields: string[]}} Survey
 * @typedef {{name: string, text: string, reading: string[], defaults: string[]}} Problem
 * @typedef {{id: string, lat?: number, lon?: number, x?: number, y?: number}} Site
 * @typedef {object} Reading
 * @property {string | null} error
 * @property {Problem | null} problem
 * @property {Site[] | null} depots
 * @property {string[]} warnings
 * @property {string[]} reading
 * @property {Survey[]} sheets
 * @property {string[]} roles
 * @property {boolean} has_router
 */

/**
 * @typedef {{text: string, report: string, warnings: string[]}} Result
 * @typedef {object} News What has happened since the accepted plan. Lists hold ids.
 * @property {string} now
 * @property {boolean} onSchedule
 * @property {[string, boolean][]} ticks A client, and whether it is served.
 * @property {string[]} failed
 * @property {string[]} cancelled
 * @property {string[]} restored
 * @property {[string, number][]} delays A route, and minutes.
 * @property {[string, number][]} holds A route, and when the delay of an accepted plan ends.
 * @property {[string, boolean][]} breakdowns
 * @property {Site[]} orders
 */

/**
 * @typedef {object} Day
 * @property {Upload[]} files
 * @property {{sheet: string, header: string, field: string}[]} columns The dispatcher's corrections.
 * @property {string} depot
 * @property {string} tab
 * @property {boolean} onRoads
 * @property {Reading | null} read
 * @property {Problem | null} problem The one that the accepted plan is for.
 * @property {Result | null} accepted
 * @property {Result | null} proposed
 * @property {News} news
 */

/** @type {() => News} */
export const noNews = () => ({ now: "", onSchedule: true, ticks: [], failed: [], cancelled: [], restored: [], delays: [], holds: [], breakdowns: [], orders: [] });

/** @type {() => Day} */
export const newDay = () => ({ files: [], columns: [], depot: "", tab: "", onRoads: true, read: null, problem: null, accepted: null, proposed: null, news: noNews() });

/** @type {Day} */
export const day = newDay();

/** @type {Promise<IDBDatabase>} */
const database = new Promise((resolve, reject) => {
  const opening = indexedDB.open("greenhaul", 1);
  opening.onupgradeneeded = () => opening.result.createObjectStore("days");
  opening.onsuccess = () => resolve(opening.result);
  opening.onerror = () => reject(new Error("This browser does not let the page keep the day, so a reload would lose it."));
});

/**
 * @param {IDBTransactionMode} mode
 * @param {(days: IDBObjectStore) => IDBRequest} ask
 * @returns {Promise<unknown>}
 */
async function transact(mode, ask) {
  const transaction = (await database).transaction("days", mode);
  const request = ask(transaction.objectStore("days"));
  return new Promise((resolve, reject) => {
    transaction.oncomplete = () => resolve(request.result);
    transaction.onabort = () => reject(new Error("The browser could not keep the day; download the plan before a reload."));
  });
}

/** @type {() => Promise<unknown>} */
export const save = () => transact("readwrite", (days) => days.put(day, "today"));

/** @type {() => Promise<Day>} */
export const load = async () => Object.assign(day, await transact("readonly", (days) => days.get("today")));
