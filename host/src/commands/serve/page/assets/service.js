// Requests to the service, and a search's progress.

import { field, part } from "./dom.js";

/**
 * @param {string} path
 * @param {unknown} body
 * @returns {Promise<Response>}
 */
export async function post(path, body) {
  const token = sessionStorage.getItem("token");
  const request = { method: "POST", body: JSON.stringify(body), headers: new Headers(token ? { authorization: `Bearer ${token}` } : {}) };
  const response = await fetch(`page/${path}`, request).catch(() => {
    throw new Error("The service does not answer. Nothing is lost; try again once it runs.");
  });
  if (response.status === 401) {
    await askForToken();
    return post(path, body);
  }
  if (!response.ok) throw new Error((await response.json().catch(() => ({}))).error ?? `The service answered ${response.status}.`);
  return response;
}

/** @type {Promise<void> | undefined} */
let login;

/** @returns {Promise<void>} */
function askForToken() {
  part("login").hidden = false;
  field("token").focus();
  login ??= new Promise((resolve) => {
    part("login").onsubmit = (event) => {
      event.preventDefault();
      sessionStorage.setItem("token", field("token").value.replace(/[^!-~]/g, ""));
      [part("login").hidden, login] = [true, undefined];
      resolve();
    };
  });
  return login;
}

/**
 * Plans or replans, with a progress bar and a button that stops the search.
 * @param {import("./store.js").Problem} problem
 * @param {boolean} onRoads
 * @param {[string, object] | null} day The plan so far, and a state.
 * @returns {Promise<import("./store.js").Result>}
 */
export async function search(problem, onRoads, day) {
  const name = crypto.getRandomValues(new Uint32Array(4)).join("-");
  let stop = false;
  /** @type {(progress: {step: string, share: number} | null) => void} */
  const show = (progress) => {
    if (!progress) return;
    part("step").textContent = progress.step;
    part("share").setAttribute("value", String(progress.share));
  };
  // The search's own request reports any failure.
  const look = () => post(`progress?name=${name}&stop=${stop}`, null).then((response) => response.json()).then(show, () => {});
  const timer = setInterval(look, 300);
  part("stop").onclick = () => (stop = true);
  show({ step: "Sending", share: 0 });
  part("busy").hidden = false;
  part("stop").focus();
  try {
    return await (await post("plan", { name, problem, on_roads: onRoads, day })).json();
  } finally {
    clearInterval(timer);
    part("busy").hidden = true;
  }
}
