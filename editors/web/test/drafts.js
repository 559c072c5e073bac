// What a visitor has typed is never lost.

import assert from "node:assert/strict";
import { fragment, MEADOWS, Visitor } from "./visitor.js";

const DRAFTS = "optgroup[label=Yours] option:not([value=blank])";

export default function (test) {
  test("a draft outlasts a reload, the library, a link and another draft", async (visitor) => {
    await visitor.open(MEADOWS);
    await visitor.append("// mine");
    await visitor.page.reload();
    assert.equal(await visitor.text(), `${MEADOWS}// mine`);

    const picker = visitor.page.getByLabel("Protocol to open");
    const first = await picker.inputValue();
    await picker.selectOption("p1-echo.dbp");
    await visitor.append("// second");
    await visitor.visit(fragment("protocol Third\n"));
    await visitor.expect("option:checked", "Third");
    await visitor.append("// third");
    await visitor.expect(DRAFTS, /^Third \(draft .*\nExtended Echo \(draft .*\nMeadows \(draft .*$/);
    await picker.selectOption(first);
    assert.equal(await visitor.text(), `${MEADOWS}// mine`);

    visitor.page.once("dialog", (dialog) => dialog.accept());
    await visitor.button("Delete draft").click();
    await visitor.expect(DRAFTS, /^Third .*\nExtended Echo .*$/);
  });

  test("two tabs with one draft each keep their own", async (visitor) => {
    await visitor.open(MEADOWS);
    await visitor.append("// both");
    const other = await Visitor.arrive(visitor.context, visitor.url);
    await other.visit();
    await other.append(" second");
    await visitor.append(" first");
    const kept = await visitor.page.evaluate(() => Object.values(localStorage));
    assert.deepEqual(kept.flatMap((text) => /\/\/ both.*/.exec(text) ?? []).sort(), ["// both first", "// both second"]);
  });

  test("a browser that keeps nothing still solves, and says that it keeps nothing", async (visitor) => {
    await visitor.page.addInitScript(() => {
      Object.defineProperty(window, "localStorage", {
        get() {
          throw new DOMException("switched off", "SecurityError");
        },
      });
    });
    await visitor.visit();
    await visitor.replaceAll(MEADOWS);
    await visitor.expect("#banner", /did not keep your draft/);
    await visitor.expect("#status", "1 attack");
    visitor.page.once("dialog", (dialog) => dialog.dismiss());
    await visitor.page.getByLabel("Protocol to open").selectOption("nspk.dbp");
    assert.equal(await visitor.text(), MEADOWS);
  });
}
