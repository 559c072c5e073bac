// Runs the tests one after the other, each in a new profile, and prints a line for each.

import path from "node:path";
import { launch } from "../scripts/browser.js";
import { serve } from "../scripts/site.js";
import access from "./access.js";
import drafts from "./drafts.js";
import editing from "./editing.js";
import links from "./links.js";
import solving from "./solving.js";
import { Visitor } from "./visitor.js";

const tests = [];
for (const register of [editing, solving, links, drafts, access]) {
  register((name, body, options = {}) => tests.push({ name, body, options }));
}

const server = await serve(0);
const browser = await launch();
try {
  for (const { name, body, options } of tests.filter(({ name }) => name.includes(process.argv[2] ?? ""))) {
    const context = await browser.newContext({ viewport: { width: 1360, height: 820 }, ...options });
    const visitor = await Visitor.arrive(context, server.url);
    try {
      await body(visitor);
      visitor.expectNoTrouble();
      console.log(`ok      ${name}`);
    } catch (error) {
      process.exitCode = 1;
      console.log(`FAILED  ${name}\n${String(error.stack).replace(/^/gm, "        ")}`);
      const picture = path.join(process.env.DBP_FAILURES, `playground-${name.replace(/\W+/g, "-")}.png`);
      await visitor.page.screenshot({ path: picture }).then(
        () => console.log(`        The page is pictured in ${picture}`),
        () => {},
      );
    }
    await context.close();
  }
} finally {
  await browser.close();
  await server.stop();
}
