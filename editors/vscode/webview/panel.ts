// The panel's behaviour, in VS Code and in the playground: it draws views, and reports clicks.

import type { FromPanel, ToPanel } from "../src/protocol";
import { render } from "./render";

/** Puts the panel into `parent`, and gives the function that takes its messages. */
export function mount(parent: HTMLElement, send: (message: FromPanel) => void): (data: ToPanel) => void {
  const content = document.createElement("main");
  const notice = document.createElement("p");
  notice.className = "notice";
  notice.setAttribute("role", "status");
  parent.append(notice, content);

  /** What is drawn now. Drawing it again would lose the scroll position and the keyboard's focus. */
  let drawn = "";

  function follow(event: Event): void {
    const link = event.target instanceof Element ? event.target.closest("[data-line]") : null;
    // A click that ends a selection is there to copy a term.
    if (link !== null && (event.type !== "click" || document.getSelection()?.type !== "Range")) {
      event.preventDefault();
      send({ type: "reveal", line: lineOf(link) });
    }
  }

  content.addEventListener("click", follow);
  content.addEventListener("keydown", (event) => {
    if (event.key === "Enter" || event.key === " ") {
      follow(event);
    }
  });

  return (data) => {
    if (data.type === "cursor") {
      for (const element of content.querySelectorAll("[data-line]")) {
        element.classList.toggle("at-cursor", lineOf(element) === data.line);
      }
      return;
    }
    const { view } = data;
    notice.textContent = view.notice;
    content.classList.toggle("stale", view.notice !== null);
    const next = JSON.stringify([view.attackId, { ...view.analysis, stale: null, solving: null }]);
    if (next !== drawn) {
      drawn = next;
      const hadFocus = document.hasFocus() && document.activeElement?.hasAttribute("aria-pressed");
      content.replaceChildren(...render(view, (choice) => send({ type: "choose", choice })));
      if (hadFocus) {
        content.querySelector<HTMLElement>("[aria-pressed=true]")?.focus();
      }
    }
  };
}

/** `data-line` counts from 1, as people do. */
function lineOf(element: Element): number {
  return Number(element.getAttribute("data-line")) - 1;
}
