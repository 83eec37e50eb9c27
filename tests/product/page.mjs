// The steps of page.rs. Its arguments are the page's address and Playwright's folder.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";

const [address, playwright] = process.argv.slice(2);
const executablePath = execFileSync("which", [process.env.CHROMIUM ?? "chromium"], { encoding: "utf8" }).trim();
const browser = await createRequire(import.meta.url)(playwright).chromium.launch({ executablePath, args: ["--disable-quic"] });
const page = await browser.newPage({ viewport: { width: 768, height: 1024 } });
const faults = [];
page.on("pageerror", (error) => faults.push(error.message));
page.on("console", (message) => message.text().includes("401") || faults.push(message.text()));
page.on("request", (request) => request.url().startsWith(address) || faults.push(request.url()));
page.on("dialog", (dialog) => dialog.accept());

const idle = () => page.waitForSelector("body[data-busy=false]");
const text = (selector) => page.locator(selector).textContent();
async function press(selector) {
  await page.locator(selector).press("Enter");
  await idle();
  assert.equal(await text("#error"), "");
}
async function saved(selector) {
  const [download] = await Promise.all([page.waitForEvent("download"), press(selector)]);
  return readFileSync(await download.path());
}

const NAME = "<img src=x onerror=console.error(1)>";
const NOTE = "</td><script>console.error(2)</script>";
const shops = ["a", "b", "c", "d"].map((id, index) => `${id},Shop ${id},50.0${index + 1},10.021,20,30,08:00-18:00,`);
const orders = ["Order,Name,Lat,Lon,Shipped lot weight x,Service (min),Window,Notes", ...shops, `${NAME},${NAME},50.002,10.051,20,30,15:00-18:00,${NOTE}`];
const files = { [`${NAME}.csv`]: orders.join("\n"), "fleet.csv": "Plate,Payload (kg),Shift start,Shift end\nAB 12,1200,8:00,19:00\nCD 34,1200,8:00,19:00" };

await page.goto(address);
await idle();
await page.evaluate((files) => {
  const dataTransfer = new DataTransfer();
  Object.entries(files).forEach(([name, text]) => dataTransfer.items.add(new File([text], name)));
  document.getElementById("drop").dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true }));
}, files);
await page.fill("#token", "word");
await press("#token");
assert.match(await text("#read .fault"), /no row is a depot/);
assert.ok(await page.isDisabled("#plan"));
await page.selectOption("#clients-4", "delivery_kg");
await idle();
await page.fill("#depot-given", "50.0, 10.0");
await press("#depot-given");
assert.match(await text("#read"), /"Shipped lot weight x" as delivery_kg/);

// So short a search may end before anyone can stop it, so its answer is held back until then.
const stopped = page.waitForRequest(/progress.*stop=true/);
const holdBack = async (route) => route.fulfill({ response: (await Promise.all([route.fetch(), stopped]))[0] });
await page.route("**/page/plan", holdBack, { times: 1 });
await page.click("#plan");
await page.locator("#share").waitFor();
await press("#stop");
assert.match(await text(".figures"), /5 of 5/);
assert.match(await text(".map .legend"), /Streets © OpenStreetMap/);
assert.ok((await text("#report")).includes(NAME) && (await text("#report")).includes(NOTE));
assert.equal((await saved("#save-stops")).subarray(0, 2).toString(), "PK");
const morning = JSON.parse(await saved("#save-plan"));
const [first, second, third] = morning.routes[0].stops;

await page.click("#day > summary");
await press("#route-R1");
await page.fill("#now", new Date((second.leave_s + 60) * 1000).toISOString().slice(11, 16));
for (const id of [`served-${first.client}`, `failed-${second.client}`, `cancelled-${third.client}`]) {
  await page.locator(`[id="${id}"]`).press("Space");
  await idle();
}
await page.fill("#delay-R1", "10");
await press("#delay-R1");
await page.fill("[name=id]", "late order");
await page.fill("[name=position]", "50.02, 10.06");
await page.fill("[name=pickup_kg]", "5");
await press("[name=pickup_kg]");

await page.reload();
await idle();
await page.click("#day > summary");
await press("#replan");
const changes = await text("#changes");
assert.match(changes, /late order/);
await page.reload();
await idle();
assert.equal(await text("#changes"), changes);
await press("#accept");
const noon = JSON.parse(await saved("#save-plan"));
const stops = noon.routes.flatMap((route) => route.stops);
assert.deepEqual(noon.day.cancelled, [third.client]);
assert.deepEqual(stops.filter((stop) => stop.done).map((stop) => stop.client), [first.client]);
assert.ok(stops.find((stop) => stop.client === second.client).start_s >= second.start_s + 3600);

await page.click("#day > summary");
await press("#route-R1");
await page.fill("#now", new Date((noon.day.now_s + 60) * 1000).toISOString().slice(11, 16));
await press("#replan");
await press("#accept");
const next = (plan) => plan.routes[0].stops.find((stop) => !stop.done).arrive_s;
assert.ok(next(JSON.parse(await saved("#save-plan"))) >= noon.day.now_s + 600, "the accepted delay still holds");
await page.fill("#now", new Date((noon.day.now_s + 120) * 1000).toISOString().slice(11, 16));
await page.check("#broken-R1");
await press("#replan");
assert.match(await text("#changes"), /R1.*broke/);
await press("#discard");
assert.equal(await page.locator("#report img, #report script, #read img").count(), 0);
assert.ok(await page.evaluate(() => document.documentElement.scrollWidth <= innerWidth));

await page.setInputFiles("#files", { name: "fleet.csv", mimeType: "text/csv", buffer: Buffer.from("Plate,Payload (kg)\nEF 56,900") });
await page.waitForSelector("#outdated");
await press("#reset");
await press("#sample");
assert.ok((await page.locator("#map polyline").count()) > 0);
assert.deepEqual(faults, []);
await browser.close();
