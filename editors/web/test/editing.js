// What the editors give, in the page.

import assert from "node:assert/strict";
import { eventually, MEADOWS } from "./visitor.js";

export default function (test) {
  test("a first visit shows a protocol with its verdicts and its attack", async (visitor) => {
    await visitor.visit();
    await visitor.expect("#status", "2 attacks");
    await visitor.expect("#panel .lead", /^Mafia fraud: an attacker near V answers for P/);
    await visitor.expect(".lenses", /mafia: attack.*distance: safe/);
    await visitor.expect(".token-keyword", /^protocol\nroles\nfresh\ntimed$/);
    await visitor.expect(".hint", /^1\.\n2\.\nideal time of flight .*\n3\.$/);
    await visitor.page.locator(".lenses button", { hasText: "hijacking" }).click();
    await visitor.expect("#panel .lead", /^Distance hijacking/);
    await visitor.button("honest run").click();
    await visitor.expect("#panel .lead", "");
    await visitor.expect(".dbp-party-name", /^\w+ as V\n\w+ as P$/);
  });

  test("the attack shows on hover, and its steps and arrows lead to their lines", async (visitor) => {
    await visitor.open(MEADOWS);
    await visitor.hoverOnError();
    await visitor.expect(".cm-tooltip-hover", /window opens[^]*Time of flight/);
    await visitor.page.locator(".cm-tooltip-hover a", { hasText: "line 14" }).first().click();
    await visitor.expectLine(14);
    await visitor.page.locator('.dbp-arrow[data-line="9"]').first().click();
    await visitor.expectLine(9);
    await visitor.press("ArrowDown", "ArrowDown");
    await visitor.expect(".dbp-arrow.at-cursor .dbp-tag", /^msg 2/);
  });

  test("a repair removes the attack, and undo brings it back", async (visitor) => {
    await visitor.open(MEADOWS);
    await visitor.expect("#status", "1 attack");
    await visitor.page.locator(".fix", { hasText: "np" }).first().click();
    await visitor.expect("#status", "safe");
    await visitor.expect("#problems li.error", "");
    await visitor.press("ControlOrMeta+z");
    await visitor.expect("#status", "1 attack");
  });

  test("an attack can be marked as known", async (visitor) => {
    await visitor.open(MEADOWS);
    await visitor.page.locator(".fix", { hasText: "known" }).click();
    await visitor.expect("#status", "1 known attack");
    await visitor.expect("#panel .lead", /^Mafia fraud/);
  });

  test("a scene has its map", async (visitor) => {
    await visitor.visit();
    await visitor.page.getByLabel("Protocol to open").selectOption("car-anchors-one-side.dbp");
    await visitor.page.locator("figure .dbp-region").first().waitFor();
  });

  test("an error shows as it is typed, outdates the verdicts, and has a quick fix", async (visitor) => {
    await visitor.open(MEADOWS);
    await visitor.append("V -> P: nvv");
    await visitor.expect("#status", "errors");
    await visitor.expect(".notice", "Out of date: the text has errors.");
    await visitor.expect(".lenses", /out of date/);
    await visitor.expect("#problems", /nvv.*line 15/s);
    await visitor.page.locator("#problems li", { hasText: "nvv" }).locator(".fix").first().click();
    await visitor.expect("#status", "1 attack");
    assert.equal(await visitor.text(), `${MEADOWS}V -> P: nv`);
  });

  test("the list of problems does not cover the line that is being typed", async (visitor) => {
    await visitor.open(`protocol Long\nroles V, P${"\n".repeat(80)}`);
    await visitor.append("V -> P: a, b, c");
    await visitor.settled();
    await eventually(async () => {
      const line = await visitor.page.locator(".cm-activeLineGutter").boundingBox();
      const list = await visitor.page.locator("#problems").boundingBox();
      assert.ok(list.height > 200 && line.y + line.height / 2 < list.y);
    });
  });

  test("an edit at once takes back the verdict and the fixes of the last text", async (visitor) => {
    await visitor.open(MEADOWS);
    await visitor.page.evaluate(() => {
      new MutationObserver((_, observer) => {
        observer.disconnect();
        window.seen = [document.querySelector("#status").textContent, document.querySelectorAll(".fix").length];
      }).observe(document.body, { attributeFilter: ["class"] });
    });
    await visitor.append(" ");
    assert.deepEqual(await visitor.page.evaluate(() => window.seen), ["solving", 0]);
  });

  test("completion, signatures, indentation, renaming and formatting work", async (visitor) => {
    await visitor.open("protocol T\nroles V, P\nfresh V: nonce\nfresh P: novel\n");
    await visitor.append("timed {\nV -> P: no");
    await visitor.expect(".cm-completionLabel", /^nonce$/m);
    assert.doesNotMatch(await visitor.page.locator(".cm-tooltip-autocomplete").textContent(), /novel/);
    await visitor.page.locator(".cm-completionLabel", { hasText: "nonce" }).click();
    await visitor.page.keyboard.type("\nP->V: senc(");
    await visitor.expect(".cm-lsp-signature", /^senc\(/);
    await visitor.page.keyboard.type("novel,nonce");
    await visitor.press("F2");
    await visitor.page.getByLabel("New name").fill("n");
    await visitor.press("Enter");
    await visitor.expect(".cm-content", /P->V: senc\(novel,n\)/);
    assert.match(await visitor.text(), /timed {\n {2}V -> P: n\n {2}P->V.*\n}$/);
    await visitor.button("Format").click();
    await visitor.expect(".cm-content", /P -> V: senc\(novel, n\)/);
  });
}
