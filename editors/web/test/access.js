// By keyboard, on a phone, and in light and dark.

import assert from "node:assert/strict";
import path from "node:path";
import { root } from "../scripts/site.js";
import { MEADOWS } from "./visitor.js";

async function tabTo(visitor, selector) {
  for (let presses = 0; (await visitor.page.locator(`${selector}:focus`).count()) === 0; presses++) {
    assert.ok(presses < 40, `Tab does not reach ${selector}`);
    await visitor.press("Tab");
  }
}

/** Runs in the page: the background's luminance, and the text whose contrast with it is below WCAG's 4.5. */
function contrasts() {
  const canvas = new OffscreenCanvas(1, 1).getContext("2d");
  const luminance = (colour) => {
    canvas.fillStyle = colour;
    canvas.fillRect(0, 0, 1, 1);
    const [r, g, b] = [...canvas.getImageData(0, 0, 1, 1).data].map((part) => ((part / 255 + 0.055) / 1.055) ** 2.4);
    return 0.2126 * r + 0.7152 * g + 0.0722 * b + 0.05;
  };
  const paper = luminance(getComputedStyle(document.body).backgroundColor);
  const faint = [...document.querySelectorAll(".panes :is(span, p, li, button, text), #status")].filter((each) => {
    const ink = luminance(getComputedStyle(each)[each instanceof SVGElement ? "fill" : "color"]);
    return Math.max(ink / paper, paper / ink) < 4.5;
  });
  return { paper, faint: faint.map((each) => each.outerHTML) };
}

export default function (test) {
  test("the keyboard alone reads the attack and repairs it", async (visitor) => {
    await visitor.open(MEADOWS);
    await tabTo(visitor, '.dbp-arrow[data-line="12"]');
    await visitor.press("Enter");
    await visitor.expectLine(12);
    await visitor.press("F1");
    await visitor.expect(".cm-lsp-hover-tooltip", /window opens/);
    await visitor.expect(".cm-diagnostic", /^Mafia fraud/);
    await visitor.press("Escape");
    await visitor.expect(".cm-tooltip-hover", "");
    await visitor.press("ControlOrMeta+.", "Enter");
    await visitor.expect("#status", "safe");
    await tabTo(visitor, "#help");
    await visitor.press("Enter");
    await visitor.page.getByRole("dialog").getByText("Leave the editor").waitFor();
  });

  test(
    "on a phone nothing sticks out, and taps reach the diagram and the repair",
    async (visitor) => {
      await visitor.open(MEADOWS);
      await visitor.page.locator('.dbp-arrow[data-line="9"]').first().tap();
      await visitor.expectLine(9);
      await visitor.page.locator(".fix").first().tap();
      await visitor.expect("#status", "safe");
      assert.equal(await visitor.page.evaluate(() => document.documentElement.scrollWidth), 360);
    },
    { viewport: { width: 360, height: 740 }, isMobile: true, hasTouch: true },
  );

  for (const colorScheme of ["light", "dark"]) {
    test(
      `all text can be read in the ${colorScheme} scheme`,
      async (visitor) => {
        await visitor.open(MEADOWS);
        const { paper, faint } = await visitor.page.evaluate(contrasts);
        assert.equal(paper > 0.5 ? "light" : "dark", colorScheme);
        assert.deepEqual(faint, []);
        if (process.env.DBP_SCREENSHOTS) {
          await visitor.page.screenshot({ path: path.join(root, `docs/images/playground-${colorScheme}.png`) });
        }
      },
      { colorScheme, deviceScaleFactor: 1.5 },
    );
  }
}
