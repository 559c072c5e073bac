// The solver in WebAssembly: its verdicts, its limits, and how it is stopped.

import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import { root } from "../scripts/site.js";
import { eventually, fragment, MEADOWS } from "./visitor.js";

/** Each claim with its verdict and its sentence, as the binary has them. */
function expected(text) {
  const options = { input: text, maxBuffer: 1 << 28 };
  const { stdout } = spawnSync(process.env.DBP_BIN, ["check", "--assumptions", "--format", "json", "-"], options);
  const { results } = JSON.parse(stdout).files[0];
  assert.notEqual(results.length, 0);
  return results.map(({ claim, verdict, summary }) => [claim, verdict, summary.replaceAll("`", "")]);
}

function shown({ page }) {
  return page.locator(".verdicts li").evaluateAll((items) =>
    items.map((item) => [
      /\w+/.exec(item.textContent)[0],
      ["attack", "safe", "unknown"].find((verdict) => item.classList.contains(verdict)),
      item.querySelector(".summary").textContent,
    ]),
  );
}

/** Makes the module throw at its next answer, as it does when the stack runs out. */
async function sabotage(workers) {
  for (const worker of workers) {
    await worker.evaluate(() => {
      TextDecoder.prototype.decode = () => {
        throw new RangeError("out of stack");
      };
    });
  }
}

export default function (test) {
  test("the whole library has the binary's verdicts", async (visitor) => {
    const folder = path.join(root, "protocols");
    const files = fs.readdirSync(folder, { recursive: true }).filter((file) => file.endsWith(".dbp"));
    assert.ok(files.length > 30);
    await visitor.visit();
    for (const file of files) {
      const verdicts = expected(fs.readFileSync(path.join(folder, file)));
      await visitor.page.getByLabel("Protocol to open").selectOption(file);
      await eventually(async () => assert.deepEqual([file, await shown(visitor)], [file, verdicts]));
    }
  });

  test("the deepest term and the longest protocol fit the browser's stack", async (visitor) => {
    const start = "protocol Deep\nroles A, B\nfresh A: n\nruns 2\n";
    const deep = `${start}A -> B: ${"senc(".repeat(126)}n${", sh(A, B))".repeat(126)}\nclaim B: secret n\n`;
    const long = `${start}${"A -> B: senc(n, sh(A, B))\n".repeat(499)}A -> B: n\nclaim A: secret n\n`;
    for (const text of [deep, long]) {
      const verdicts = expected(text);
      await visitor.visit(fragment(text));
      await eventually(async () => assert.deepEqual(await shown(visitor), verdicts));
    }
  });

  test("a long search holds nothing up, and an edit ends its worker", async (visitor) => {
    // Only a search reads the clock. With this one it never ends, however fast the solver gets.
    await visitor.open(`${MEADOWS}?`);
    const before = visitor.page.workers();
    for (const worker of before) {
      await worker.evaluate(() => {
        performance.now = () => {
          console.log("searching");
          for (;;);
        };
      });
    }
    const searching = visitor.page.waitForEvent("console", (message) => message.text() === "searching");
    await visitor.replaceAll(MEADOWS);
    await searching;
    await visitor.page.locator(".token-keyword", { hasText: "roles" }).hover();
    await visitor.expect(".cm-tooltip-hover", /roles/);
    await visitor.expect("#status", "solving");
    await visitor.append("\n");
    await visitor.expect("#status", "1 attack");
    await eventually(() => assert.equal(before.filter((worker) => !visitor.page.workers().includes(worker)).length, 1));
  });

  test("once loaded, it needs no network", async (visitor) => {
    await visitor.open(MEADOWS);
    await visitor.context.setOffline(true);
    await visitor.page.getByLabel("Protocol to open").selectOption("p1-echo.dbp");
    await visitor.expect("#status", "2 attacks");
  });

  test("a failure in the module is told, leaves no verdict, and passes with the next edit", async (visitor) => {
    await visitor.open(MEADOWS);
    await sabotage(visitor.page.workers());
    await visitor.append("\n");
    await visitor.expect(".notice", "dbp failed on this text (out of stack).");
    await visitor.expect(".verdicts li, .lenses, #problems li", "");
    await visitor.append("\n");
    await visitor.expect("#status", "1 attack");
  });

  test("a failure in a later search is told, and the verdicts stand", async (visitor) => {
    await visitor.open(`${MEADOWS}?`);
    const early = visitor.page.workers();
    await visitor.replaceAll(MEADOWS);
    await visitor.settled();
    await sabotage(visitor.page.workers().filter((worker) => !early.includes(worker)));
    await visitor.append("\n");
    await visitor.expect("#banner", /stopped: dbp failed on this text/);
    await visitor.settled();
    await visitor.expect("#status", "1 attack");
    await visitor.expect(".searching", "");
  });

  test("a module that does not arrive is told, and the text can still be saved", async (visitor) => {
    await visitor.page.route("**/*.wasm", (route) => route.fulfill({ body: "not a module" }));
    await visitor.open(MEADOWS);
    await visitor.expect(".notice", /^The solver could not be loaded .* Reload the page/);
    assert.equal(await visitor.text(), MEADOWS);
  });
}
