// Runs the tests one after the other, and prints a line for each.

import fs from "node:fs";
import path from "node:path";
import { CodeServer } from "./code-server.mjs";
import language from "./language.mjs";
import journey from "./journey.mjs";
import setup from "./setup.mjs";
import verdicts from "./verdicts.mjs";

const tests = [];
for (const register of [language, journey, verdicts, setup]) {
  register((name, body) => tests.push({ name, body }));
}

const server = new CodeServer();
try {
  for (const { name, body } of tests.filter(({ name }) => name.includes(process.argv[2] ?? ""))) {
    try {
      await body((options) => server.window(options));
      console.log(`ok      ${name}`);
    } catch (error) {
      process.exitCode = 1;
      console.log(`FAILED  ${name}\n${String(error.stack).replace(/^/gm, "        ")}`);
      fs.mkdirSync(process.env.DBP_FAILURES, { recursive: true });
      const picture = path.join(process.env.DBP_FAILURES, `${name.replace(/\W+/g, "-")}.png`);
      await server.page?.screenshot({ path: picture }).then(
        () => console.log(`        The window is pictured in ${picture}`),
        () => {},
      );
    }
    await server.closeWindow();
  }
} finally {
  await server.stop();
}
