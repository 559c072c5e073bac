// Measures the built page: its size under gzip, and the time from navigation to the first verdict on the screen.
// Each visit is a first one, in a new profile with empty caches, over the loopback network.

import fs from "node:fs";
import path from "node:path";
import zlib from "node:zlib";
import { launch } from "./browser.js";
import { serve, site } from "./site.js";

const VISITS = 9;
const TARGETS = { bytes: 1_500_000, milliseconds: 1000 };

/** Runs in the page, before its own script. The frame after the change is the one that shows it. */
function watch() {
  new MutationObserver((_, observer) => {
    if (document.querySelector("#status[data-state=done]") && document.querySelector(".verdicts")) {
      observer.disconnect();
      requestAnimationFrame(() => setTimeout(() => performance.mark("verdict")));
    }
  }).observe(document, { subtree: true, attributes: true });
}

/**
 * @param {import("playwright-core").Browser} browser
 * @param {string} url
 * @returns {Promise<number>} milliseconds
 */
async function visit(browser, url) {
  const page = await browser.newPage();
  await page.addInitScript(watch);
  await page.goto(url);
  const time = await page.waitForFunction(() => performance.getEntriesByName("verdict")[0]?.startTime);
  const milliseconds = Number(await time.jsonValue());
  await page.close();
  return milliseconds;
}

/** @type {(bytes: number) => string} */
const kilobytes = (bytes) => `${Math.round(bytes / 1000)} kB`.padStart(9);

let total = 0;
console.log(`${"file".padEnd(24)}    plain     gzip`);
for (const file of fs.readdirSync(site).sort()) {
  const content = fs.readFileSync(path.join(site, file));
  const packed = zlib.gzipSync(content).length;
  total += packed;
  console.log(file.padEnd(24) + kilobytes(content.length) + kilobytes(packed));
}
console.log(`${"all".padEnd(33)}${kilobytes(total)}  (target: under ${TARGETS.bytes / 1000} kB)\n`);

const server = await serve(0);
const browser = await launch();
try {
  const times = [];
  for (let count = 0; count < VISITS; count++) {
    times.push(Math.round(await visit(browser, server.url)));
  }
  times.sort((a, b) => a - b);
  console.log(
    `First verdict in Chromium ${browser.version()}, over ${VISITS} visits: median ${times[VISITS >> 1]} ms,`,
    `least ${times[0]} ms, most ${times.at(-1)} ms  (target: under ${TARGETS.milliseconds} ms)`,
  );
} finally {
  await browser.close();
  await server.stop();
}
