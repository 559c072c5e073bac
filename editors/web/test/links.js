// Links that hold a text.

import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import { fragment, MEADOWS } from "./visitor.js";

/** Text that hardly compresses. */
const noise = (bytes) => createHash("shake256", { outputLength: bytes }).digest("base64");

export default function (test) {
  const clipboard = { permissions: ["clipboard-read", "clipboard-write"] };

  test(
    "a copied link opens the same text at the same attack",
    async (visitor) => {
      await visitor.visit();
      await visitor.append("// ν ⊕ 𝑛 😀");
      await visitor.settled();
      await visitor.button("hijacking").click();
      await visitor.button("Copy link").click();
      await visitor.expect("#banner", /^Link copied/);
      const link = await visitor.page.evaluate(() => navigator.clipboard.readText());
      const text = await visitor.text();
      await visitor.page.evaluate(() => localStorage.clear());
      await visitor.visit(new URL(link).hash);
      await visitor.expect("#panel .lead", /^Distance hijacking/);
      assert.equal(await visitor.text(), text);
    },
    clipboard,
  );

  test("a link opens in a page that is already there, and survives being printed", async (visitor) => {
    await visitor.visit();
    await visitor.settled();
    await visitor.page.goto(`${visitor.url}${fragment(MEADOWS).replace(/.{60}/g, "$&%0A")}).`);
    await visitor.expect("#panel h1", "Meadows");
  });

  test("a damaged or oversized link says so", async (visitor) => {
    const whole = fragment(MEADOWS);
    for (const [hash, message] of [
      [whole.slice(0, -3), /^This link is damaged/],
      [whole.slice(0, 80) + (whole[80] === "A" ? "B" : "A") + whole.slice(81), /^This link is damaged/],
      ["#text=%%%", /^This link is damaged/],
      ["#show=mafia", /^This link is damaged/],
      [fragment(Buffer.from([0xff, 0xfe])), /^This link is damaged/],
      [fragment(noise(60_000)), /^This link is too long/],
      [fragment(Buffer.alloc(40 << 20, " ")), /^This link is too large/],
    ]) {
      await visitor.visit(hash);
      await visitor.expect("#banner", message);
      await visitor.expect("#panel h1", "Extended Echo");
    }
  });

  test("a text that is too long for a link gets none", async (visitor) => {
    await visitor.open(MEADOWS);
    await visitor.replaceAll(`${MEADOWS}${noise(60_000).replace(/.{80}/g, "// $&\n")}`);
    await visitor.button("Copy link").click();
    await visitor.expect("#banner", /too long for a link/);
    assert.equal(visitor.page.url(), visitor.url);
  });

  test("a link's text stays text", async (visitor) => {
    const odd = "</svg><img src=x><b>&amp;`[a](b)![c](d)";
    await visitor.open(MEADOWS.replace('"Meadows"', `"${odd}"`).replace("nv, P, np", `nv, "${odd}", np`));
    await visitor.hoverOnError();
    for (const place of ["#panel h1", ".offending", ".dbp-chart", ".cm-tooltip-hover", "option:checked"]) {
      await visitor.page.locator(place, { hasText: odd.slice(0, 12) }).waitFor({ state: "attached" });
    }
    assert.equal(await visitor.page.title(), `${odd} · dbp playground`);
    assert.equal(await visitor.page.locator("img[src], b, .panes a:not([href*='playground.dbp#L'])").count(), 0);
  });
}
