// Makes and finds the page's elements. Text goes in as text nodes, never as markup.

import { element } from "../../vscode/webview/render";

export { element, sentence } from "../../vscode/webview/render";

export function button(className: string, press: () => void, ...children: (Node | string)[]): HTMLElement {
  const made = element("button", className, ...children);
  made.addEventListener("click", press);
  return made;
}

/** An element of index.html. */
export function part<T extends HTMLElement>(id: string, kind: new () => T): T {
  const found = document.getElementById(id);
  if (!(found instanceof kind)) {
    throw new Error(`the page has no ${kind.name} #${id}`);
  }
  return found;
}
