// What a user does in a VS Code window, and what they see there.

import path from "node:path";
import { setTimeout as pause } from "node:timers/promises";
import { inspect, isDeepStrictEqual } from "node:util";

/** Only a failing test waits this long. */
export const PATIENCE_MS = Number(process.env.DBP_PATIENCE_MS ?? 120_000);

/** Waits until `probe` gives something truthy, and returns that. */
export async function until(probe, describe = () => `it never holds that ${probe}`) {
  for (const deadline = Date.now() + PATIENCE_MS; Date.now() < deadline; await pause(50)) {
    const value = await probe();
    if (value) {
      return value;
    }
  }
  throw new Error(describe());
}

/** Waits until `probe` gives the expected value, or a text that matches it. */
export async function expect(probe, expected) {
  let seen;
  const matches = () => (expected instanceof RegExp ? expected.test(seen) : isDeepStrictEqual(seen, expected));
  await until(
    async () => ((seen = await probe()), matches()),
    () => `expected ${inspect(expected)}, but it stays ${inspect(seen)}`,
  );
}

/** The text of all that a locator matches now, without waiting. */
export async function textOf(locator) {
  return (await locator.allTextContents()).join(" ").replace(/\s+/g, " ").trim();
}

export class Workbench {
  constructor(page, folder) {
    Object.assign(this, { page, folder, keyboard: page.keyboard });
    this.editor = page.locator(".editor-group-container .editor-instance .monaco-editor").first();
    this.panel = page.frameLocator("iframe.webview.ready").frameLocator("#active-frame");
    this.statusItem = page.locator('[id="dbp.dbp.status"]');
    this.picker = page.locator(".quick-input-widget");
  }

  async open(name) {
    // A row can move from under the pointer while the window settles, so click until it has opened.
    await until(async () => {
      await this.page.getByRole("treeitem", { name, exact: true }).click();
      return this.page.locator(".tab.active", { hasText: name }).isVisible();
    });
    await this.page.locator(`.monaco-editor[data-uri$="${encodeURIComponent(name)}"]`).waitFor();
    await this.editor.locator(".view-line").first().click();
  }

  /** Types into the open quick pick, and takes the row that has the label. */
  async pick(typed, label = typed) {
    await this.picker.locator("input[type=text]").fill(typed);
    await this.picker.locator(".monaco-list-row.focused", { hasText: label }).waitFor();
    await this.keyboard.press("Enter");
  }

  async command(title) {
    await this.keyboard.press("F1");
    await this.pick(`>${title}`, title);
  }

  /** Replaces the workspace's settings, by typing them into its settings file. */
  async configure(settings) {
    const tab = this.page.locator(".tab.active", { hasText: "settings.json" });
    await this.command("Preferences: Open Workspace Settings (JSON)");
    await tab.waitFor();
    await this.page.locator('.monaco-editor.focused[data-uri$="settings.json"]').waitFor();
    await this.keyboard.press("Control+a");
    await this.keyboard.press("Delete");
    await this.keyboard.insertText(JSON.stringify(settings));
    await this.save();
    await tab.getByRole("button", { name: /^Close/ }).click();
    await tab.waitFor({ state: "detached" });
    await this.editor.and(this.page.locator(".focused")).waitFor();
  }

  async hover(pattern) {
    await this.command("Show or Focus Hover");
    await expect(() => textOf(this.page.locator(".monaco-hover:visible")), pattern);
  }

  /** Opens the quick fixes, asking again until one matches: repairs are searched for in the background. */
  async quickFixes(pattern) {
    const menu = this.page.locator(".action-widget");
    const nothing = this.page.locator(".monaco-editor-overlaymessage");
    await until(async () => {
      await this.keyboard.press("Control+.");
      await menu.or(nothing).first().waitFor();
      if (pattern.test(await textOf(menu.locator(".monaco-list-row.focused")))) {
        return true;
      }
      await this.keyboard.press("Escape");
      await menu.or(nothing).first().waitFor({ state: "hidden" });
      return false;
    });
  }

  async goTo(line, column = 1) {
    await this.keyboard.press("Control+g");
    await this.pick(`:${line}:${column}`, `line ${line}`);
    await this.expectLine(line);
  }

  /** Waits until the status bar has the cursor on a line, and the keyboard is in the text. */
  async expectLine(line) {
    await expect(() => textOf(this.page.locator('[id="status.editor.selection"]')), new RegExp(`^Ln ${line},`));
    await this.editor.and(this.page.locator(".focused")).waitFor();
  }

  async expectStatus(words) {
    await expect(() => textOf(this.statusItem), `dbp: ${words}`);
  }

  /** Waits until exactly these lines are underlined as errors. */
  async expectErrors(lines) {
    const underlined = (editor) => {
      const numbers = [...editor.querySelectorAll(".line-numbers")];
      const tops = [...editor.querySelectorAll(".squiggly-error")].map((mark) => mark.parentElement.style.top);
      const marked = numbers.filter((number) => tops.includes(number.parentElement.style.top));
      return marked.map((number) => Number(number.textContent)).sort((a, b) => a - b);
    };
    await expect(() => this.editor.evaluate(underlined), lines);
  }

  async expectNotification(pattern) {
    await expect(() => textOf(this.page.locator(".notification-list-item-message")), pattern);
  }

  /** Leaves a picture of the window beside those of failures, for a look at what no assertion covers. */
  async picture(name) {
    await this.page.screenshot({ path: path.join(process.env.DBP_FAILURES, "../pictures", `${name}.png`) });
  }

  async save() {
    // A panel that was just used may still claim the focus, and would swallow the keys.
    await this.page.locator(".tab.dirty .label-name").click();
    await this.keyboard.press("Control+s");
    await this.page.locator(".tab.dirty").waitFor({ state: "detached" });
  }
}
