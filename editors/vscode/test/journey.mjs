// What a designer does, click by click: meet an attack, read it, mend it.

import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { expect, textOf, until } from "./workbench.mjs";

const [REQUEST, RESPONSE, CLOSING] = [11, 12, 14];
const meadows = fs.readFileSync(new URL("../../test/meadows.dbp", import.meta.url), "utf8");

const shownTab = (code) => textOf(code.panel.locator("button[aria-pressed=true]"));

async function expectDiagram(code, name) {
  await code.panel.locator("svg.dbp-chart").waitFor();
  await expect(() => shownTab(code), name);
}

/** Adds a field to the MAC of the closing message. */
async function addToMac(code, field) {
  await code.goTo(CLOSING);
  await code.keyboard.press("End");
  await code.keyboard.press("ArrowLeft");
  await code.keyboard.insertText(`, ${field}`);
}

/** The brightness of the chart's terms, from 0 to 255. */
function inkOf(code) {
  const fill = (term) => Number(/\d+/.exec(getComputedStyle(term).fill)[0]);
  return code.panel.locator(".dbp-term").first().evaluate(fill);
}

async function showThemes(code) {
  for (const [theme, name] of [["dark", "Dark Modern"], ["light", "Light Modern"]]) {
    await code.configure({ "workbench.colorTheme": `Default ${name}` });
    await expect(async () => ((await inkOf(code)) > 128 ? "dark" : "light"), theme);
    if (process.env.DBP_SCREENSHOTS) {
      await code.page.mouse.move(400, 850);
      await code.goTo(CLOSING, 3);
      await code.hover(/message 4/i);
      await code.editor.locator(".codelens-decoration a", { hasText: "mafia" }).waitFor();
      await code.page.screenshot({ path: path.join(import.meta.dirname, `../../../docs/images/vscode-${theme}.png`) });
      await code.keyboard.press("Escape");
    }
  }
}

export default function (test) {
  test("journey: open, hover, panel, click an arrow, mend, save, clear", async (window) => {
    const code = await window();
    await code.expectErrors([RESPONSE]);
    await code.expectStatus("1 attack");
    await code.command("View: Toggle Primary Side Bar Visibility");

    await code.goTo(RESPONSE, 5);
    await code.hover(/forged.*window opens.*window closes.*line 12/);
    await code.goTo(1);

    await code.editor.locator(".codelens-decoration a", { hasText: "mafia" }).click();
    await expectDiagram(code, "mafia");
    await code.panel.locator(`.dbp-arrow[data-line="${REQUEST}"]`).first().click();
    await code.expectLine(REQUEST);
    await code.panel.locator(".dbp-arrow[data-offending='1'] .dbp-hit").click();
    await code.expectLine(RESPONSE);
    await code.panel.locator(".dbp-offending.at-cursor").waitFor();
    await showThemes(code);

    await addToMac(code, "np");
    await code.expectStatus("out of date");
    await expect(() => textOf(code.panel.locator(".notice")), /^Out of date/);
    await code.save();
    await code.expectErrors([]);
    await code.expectStatus("safe");
    await expectDiagram(code, "honest run");
    await expect(() => code.panel.locator(".verdicts .safe").count(), 2);
  });

  test("the quick fix clears the diagnostic", async (window) => {
    const code = await window();
    await code.expectErrors([RESPONSE]);
    await code.goTo(RESPONSE, 5);
    await code.quickFixes(/np/);
    await code.keyboard.press("Enter");
    await code.save();
    await code.expectErrors([]);
    await code.expectStatus("safe");
    const [before, after] = [meadows, fs.readFileSync(`${code.folder}/meadows.dbp`, "utf8")].map((t) => t.split("\n"));
    assert.equal(after.filter((line, index) => line !== before[index]).length, 1, "one line changes");
  });

  test("stepping, saving the SVG, other attacks and files, and a reload", async (window) => {
    const code = await window();
    await code.expectStatus("1 attack");
    for (const [key, line] of [["Alt+F7", RESPONSE], ["Alt+F7", CLOSING], ["Alt+F7", RESPONSE], ["Shift+Alt+F7", CLOSING]]) {
      await code.keyboard.press(key);
      await code.expectLine(line);
    }

    await code.command("dbp: Save Diagram as SVG");
    await expect(() => code.picker.locator("input[type=text]").inputValue(), /meadows-mafia\.svg$/);
    await code.picker.getByRole("button", { name: "OK" }).click();
    const saved = `${code.folder}/meadows-mafia.svg`;
    await expect(() => fs.existsSync(saved) && fs.readFileSync(saved, "utf8"), /^<svg .*dbp-offending.*<\/svg>\s*$/s);

    await code.statusItem.click();
    await expectDiagram(code, "mafia");
    await code.goTo(1);
    await code.keyboard.press("Enter");
    await code.panel.locator(`.dbp-arrow[data-offending='1'][data-line="${RESPONSE + 1}"]`).press("Enter");
    await code.expectLine(RESPONSE + 1);
    await code.save();

    await code.open("lowe.dbp");
    await expectDiagram(code, "secret");
    await code.panel.getByRole("button", { name: "agree" }).click();
    await expectDiagram(code, "agree");
    await code.panel.locator(".steps li").first().click();
    await code.expectLine(7);

    await Promise.all([code.page.waitForEvent("load"), code.command("Developer: Reload Window")]);
    await expectDiagram(code, "secret");
  });

  test("a protocol from the library, unsaved, with live settings", async (window) => {
    const code = await window();
    await code.expectStatus("1 attack");
    await code.configure({ "dbp.analyze": "onType", "dbp.runs": 1 });
    // One run is too few for the verifier to finish with an honest prover.
    await code.expectStatus("1 unknown");
    await code.configure({ "dbp.analyze": "onType" });
    await code.expectStatus("1 attack");
    await addToMac(code, "nq");
    await code.expectStatus("errors");
    await code.keyboard.press("Backspace");
    await code.keyboard.insertText("p");
    await code.expectStatus("safe");
    await code.save();

    await code.command("dbp: New Protocol from the Library");
    await code.picker.getByPlaceholder("Pick a protocol").waitFor();
    await code.pick("p1-echo", "Echo");
    await code.page.locator(".tab.active", { hasText: "Untitled" }).waitFor();
    await code.expectStatus("2 attacks");
  });

  test("markup in a protocol stays text in the panel", async (window) => {
    const markup = "</script><img src=x>";
    const text = meadows.replace('"Meadows"', `"${markup}"`).replace('"request"', '"<b>&amp;</b>"');
    const code = await window({ files: { "été 100%.dbp": text }, open: "été 100%.dbp" });
    await code.expectStatus("1 attack");
    await code.command("dbp: Show Attack");
    await expectDiagram(code, "mafia");
    await until(async () => (await textOf(code.panel.locator("h1"))).includes(markup));
    await code.panel.getByRole("button", { name: "honest run" }).click();
    await until(async () => (await textOf(code.panel.locator("svg"))).includes("<b>&amp;</b>"));
    assert.equal(await code.panel.locator("main :is(img, b, script)").count(), 0);
    const policy = await code.panel.locator("meta[http-equiv=Content-Security-Policy]").getAttribute("content");
    assert.match(policy, /^default-src 'none'; style-src 'nonce-[^']+'; script-src 'nonce-[^']+';/);
  });
}
