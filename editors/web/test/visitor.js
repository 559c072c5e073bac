// One tab with the playground, and what a visitor does there.

import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import zlib from "node:zlib";
import { root } from "../scripts/site.js";

const PATIENCE_MS = Number(process.env.DBP_PATIENCE_MS ?? 120_000);

/** A mafia fraud on line 12, because the MAC on line 14 leaves out `np`. */
export const MEADOWS = fs.readFileSync(path.join(root, "editors/test/meadows.dbp"), "utf8");

/** The fragment for a text, made as the manual says and without the page's code. */
export function fragment(text) {
  return `#text=${zlib.deflateSync(text).toString("base64url")}`;
}

/** Tries until the assertions in `attempt` hold. */
export async function eventually(attempt) {
  for (const end = Date.now() + PATIENCE_MS; ; await new Promise((resolve) => setTimeout(resolve, 30))) {
    try {
      return await attempt();
    } catch (error) {
      if (Date.now() > end) {
        throw error;
      }
    }
  }
}

export class Visitor {
  /** Exceptions, breaches of the page's policy, and requests to other places. Every test ends with none. */
  trouble = [];

  static async arrive(context, url) {
    const visitor = Object.assign(new Visitor(), { context, url, page: await context.newPage() });
    const { page, trouble } = visitor;
    page.setDefaultTimeout(PATIENCE_MS);
    page.on("pageerror", (error) => trouble.push(error.stack));
    page.on("console", (message) => message.type() === "error" && trouble.push(message.text()));
    page.on("request", (request) => {
      if (![url, "blob:", "data:"].some((start) => request.url().startsWith(start))) {
        trouble.push(`a request to ${request.url()}`);
      }
    });
    return visitor;
  }

  expectNoTrouble() {
    assert.deepEqual(this.trouble, []);
  }

  /** Loads the page anew, even if only the fragment differs. */
  async visit(hash = "") {
    await this.page.goto("about:blank");
    await this.page.goto(this.url + hash);
  }

  async open(text) {
    await this.visit(fragment(text));
    await this.settled();
  }

  /** Waits until no worker has anything left to do. */
  async settled() {
    await this.page.locator("body:not(.busy) #status:not([data-state=solving])").waitFor();
  }

  async expect(selector, expected) {
    await eventually(async () => {
      const found = (await this.page.locator(selector).allTextContents()).join("\n");
      (expected instanceof RegExp ? assert.match : assert.equal)(found, expected);
    });
  }

  button(name) {
    return this.page.getByRole("button", { name, exact: true });
  }

  /** The whole text, of which the editor draws only a part. */
  async text() {
    const [download] = await Promise.all([this.page.waitForEvent("download"), this.button("Download").click()]);
    return fs.readFileSync(await download.path(), "utf8");
  }

  async press(...keys) {
    for (const key of keys) {
      await this.page.keyboard.press(key);
    }
  }

  async replaceAll(text) {
    await this.page.locator(".cm-content").focus();
    await this.press("ControlOrMeta+a");
    await this.page.keyboard.insertText(text);
  }

  async append(keys) {
    await this.page.locator(".cm-content").focus();
    await this.press("ControlOrMeta+End");
    await this.page.keyboard.type(keys);
  }

  async expectLine(number) {
    await this.expect(".cm-activeLineGutter", String(number));
  }

  async hoverOnError() {
    await this.page.locator(".cm-lintRange-error").first().hover();
  }
}
