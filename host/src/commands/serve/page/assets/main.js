// Ties the page together: each action changes the day, which is then kept and shown.

import { field, part } from "./dom.js";
import { showNews } from "./news.js";
import { planOf, showResult } from "./result.js";
import { search } from "./service.js";
import { addFiles, showSheets } from "./sheets.js";
import { holdsAfter, stateOf } from "./state.js";
import { day, load, newDay, noNews, save } from "./store.js";

/** Actions run one after another. @type {Promise<void>} */
let queue = Promise.resolve();
let waiting = 0;

/**
 * @param {() => unknown} change
 * @param {string} [focus] Where the keyboard goes afterwards.
 * @returns {void}
 */
function act(change, focus) {
  waiting += 1;
  document.body.dataset.busy = "true";
  queue = queue.then(async () => {
    const faults = [];
    for (const step of [change, save]) {
      try {
        await step();
      } catch (error) {
        faults.push(error instanceof Error ? error.message : String(error));
      }
    }
    [part("error").textContent, part("error").hidden] = [faults.join("\n"), faults.length === 0];
    // Controls with a change still to come must keep what was entered.
    if (--waiting > 0) return;
    show();
    if (focus) part(focus).focus();
    document.body.dataset.busy = "false";
  });
}

/** @returns {void} */
function show() {
  showSheets(act, plan);
  showResult(act);
  part("outdated").hidden = !day.accepted || day.problem?.text === day.read?.problem?.text;
  part("day").hidden = !day.accepted || Boolean(day.proposed);
  if (day.accepted) showNews(planOf(day.accepted), act);
}

/** @returns {Promise<void>} */
async function plan() {
  const problem = day.read?.problem;
  const isUnderWay = day.accepted && (planOf(day.accepted).day || day.news.ticks.length > 0);
  if (!problem || (isUnderWay && !confirm("Plan the day afresh? What has happened today is then forgotten."))) return;
  const accepted = await search(problem, day.onRoads, null);
  Object.assign(day, { problem, accepted, proposed: null, news: noNews() });
  part("sheets").removeAttribute("open");
}

/** @returns {Promise<void>} */
async function replan() {
  if (!day.problem || !day.accepted) return;
  day.proposed = await search(day.problem, day.onRoads, [day.accepted.text, stateOf(planOf(day.accepted), day.news)]);
}

/** @returns {void} */
function accept() {
  const { accepted, proposed, news } = day;
  if (!accepted || !proposed) return;
  const holds = holdsAfter(planOf(accepted), planOf(proposed), news);
  Object.assign(day, { accepted: proposed, proposed: null, news: { ...noNews(), onSchedule: news.onSchedule, holds } });
}

/** @returns {boolean} Whether the dispatcher agrees. */
function forget() {
  if (day.files.length > 0 && !confirm("Forget this day's sheets and plan?")) return false;
  Object.assign(day, newDay());
  part("sheets").setAttribute("open", "");
  return true;
}

/** @returns {Promise<void>} */
async function trySample() {
  if (!forget()) return;
  // The router's map is unlikely to cover the sample.
  day.onRoads = false;
  await addFiles([new File([await (await fetch("page/sample.xlsx")).blob()], "sample.xlsx")]);
  await plan();
}

/** @type {(list: FileList | null | undefined) => void} */
const take = (list) => {
  const files = [...(list ?? [])];
  part("sheets").setAttribute("open", "");
  if (files.length > 0) act(() => addFiles(files));
};

document.addEventListener("dragover", (event) => event.preventDefault());
document.addEventListener("drop", (event) => {
  event.preventDefault();
  take(event.dataTransfer?.files);
});
field("files").onchange = () => {
  take(field("files").files);
  field("files").value = "";
};
part("sample").onclick = () => act(trySample);
part("reset").onclick = () => act(forget);
part("replan").onclick = () => act(replan, "proposal");
part("discard").onclick = () => act(() => (day.proposed = null), "replan");
part("accept").onclick = () => act(accept, "replan");

act(async () => part("sheets").toggleAttribute("open", !(await load()).accepted));
