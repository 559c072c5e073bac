// How verdicts are shown, and what is shown where there are none.

import assert from "node:assert/strict";
import fs from "node:fs";
import { expect, textOf } from "./workbench.mjs";

const fixture = (name) => fs.readFileSync(new URL(`../../test/${name}.dbp`, import.meta.url), "utf8");
const RESPONSE = 12;

const shownTab = (code) => textOf(code.panel.locator("button[aria-pressed=true]"));

export default function (test) {
  test("a text that was never checked says so; its attack is told once, and marked as known", async (window) => {
    const code = await window({ files: { "new.dbp": `${fixture("meadows")}?` }, open: "new.dbp" });
    await code.expectStatus("errors");
    await code.keyboard.press("Control+End");
    await code.keyboard.press("Backspace");
    await code.expectStatus("not checked");
    await code.statusItem.click();
    await expect(() => textOf(code.panel.locator(".notice")), /^Not checked yet/);
    await code.goTo(RESPONSE, 5);
    await code.save();
    await code.expectErrors([RESPONSE]);

    await code.hover(/window opens/);
    const hover = await textOf(code.page.locator(".monaco-hover:visible"));
    assert.equal(hover.match(/an attacker near/g).length, 1, hover);
    await code.keyboard.press("Escape");

    await code.goTo(RESPONSE, 1);
    await code.quickFixes(/np/);
    await code.page.locator(".action-widget .monaco-list-row", { hasText: "Mark as a known attack" }).waitFor();
    while (!/Mark as/.test(await textOf(code.page.locator(".action-widget .monaco-list-row.focused")))) {
      await code.keyboard.press("ArrowDown");
    }
    await code.keyboard.press("Enter");
    await code.save();
    await code.expectErrors([]);
    await code.expectStatus("1 known attack");
    await code.panel.locator(".verdicts .attack.expected").waitFor();
    await code.editor.locator(".codelens-decoration a", { hasText: "mafia: attack (expected)" }).waitFor();
    await code.picture("known");
  });

  test("a collusion has its far prover and near helper", async (window) => {
    const text = fixture("meadows").replace("P, nv)", "P, nv, np)").replace("mafia, distance", "mafia, terrorist");
    const code = await window({ files: { "help.dbp": text }, open: "help.dbp" });
    await code.expectStatus("1 attack");
    await code.statusItem.click();
    await expect(() => shownTab(code), "terrorist");
    await expect(() => textOf(code.panel.locator("svg")), /helper/i);
    await code.panel.locator(".steps li").last().click();
    await code.picture("collusion");
  });

  test("a scene has its map, attacked or safe", async (window) => {
    const code = await window({ open: "scene.dbp" });
    await code.expectStatus("1 attack");
    await code.configure({ "workbench.colorTheme": "Default Dark Modern" });
    await code.command("View: Toggle Primary Side Bar Visibility");
    await code.editor.locator(".codelens-decoration a", { hasText: "position: attack" }).click();
    await expect(() => shownTab(code), 'position "Colluders"');
    await code.panel.locator("main > figure .dbp-map .dbp-offending").first().waitFor({ state: "attached" });
    await code.picture("scene");
    await code.panel.locator(".verdicts .safe .dbp-map").scrollIntoViewIfNeeded();
    await code.picture("scene-safe");
  });

  test("the attack that an assumption keeps away can be opened", async (window) => {
    const code = await window({ open: "directed.dbp" });
    await code.expectStatus("safe");
    await code.statusItem.click();
    await code.panel.getByRole("button", { name: "Show agree without keys directed" }).click();
    await expect(() => shownTab(code), "agree without keys directed");
    await expect(() => textOf(code.panel.locator(".lead")), /^Without keys directed: /);
    await code.editor.locator(".view-line").first().click();
    await code.goTo(9, 3);
    await code.hover(/rests on.*keys directed/);
    await code.picture("assumption");
  });
}
