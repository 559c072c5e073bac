// The list under the editor: each error and attack, with its fixes. It needs neither a mouse nor a wide screen.

import type { CodeAction, Diagnostic, TextEdit } from "vscode-languageserver-protocol";
import { button, element, sentence } from "./dom";
import { type Editor, severity, wording } from "./editor/editor";
import { URI } from "./server/session";

export class Problems {
  private diagnostics: Diagnostic[] = [];
  private fixes: CodeAction[] = [];
  private searching = false;

  constructor(
    private readonly list: HTMLElement,
    private readonly editor: Editor,
  ) {}

  show(diagnostics: Diagnostic[]): void {
    this.diagnostics = diagnostics;
    this.offer(this.fixes, this.searching);
  }

  clear(): void {
    this.diagnostics = [];
    this.offer([], false);
    this.settle();
  }

  offer(fixes: CodeAction[], searching: boolean): void {
    [this.fixes, this.searching] = [fixes, searching];
    const focused = this.buttons().findIndex((each) => each === document.activeElement);
    const allotted = allot(fixes, this.diagnostics);
    const items = this.diagnostics.map((diagnostic, at) => this.item(diagnostic, allotted[at] ?? []));
    this.list.replaceChildren(...items, ...(searching ? [element("li", "searching", "Searching for repairs…")] : []));
    this.list.setAttribute("aria-busy", String(searching));
    this.buttons()[focused]?.focus();
  }

  /** A fix is an edit of the text that it was made for, and would garble any other. */
  outdate(): void {
    // The list keeps its height until it is whole again, so that the page does not jump at every key.
    this.list.style.minHeight = `${this.list.offsetHeight}px`;
    this.offer([], false);
  }

  settle(): void {
    this.list.style.minHeight = "";
  }

  /** Goes to the first fix on a line, or failing that to the first fix or problem. */
  focus(line: number): void {
    const here = [...this.list.children].filter((_, at) => {
      const range = this.diagnostics[at]?.range;
      return range !== undefined && range.start.line <= line && line <= range.end.line;
    });
    const first = (selector: string): HTMLElement | undefined =>
      [...here, this.list].flatMap((item) => item.querySelector<HTMLElement>(selector) ?? [])[0];
    (first("button.fix") ?? first("button"))?.focus();
  }

  private buttons(): HTMLElement[] {
    return [...this.list.querySelectorAll("button")];
  }

  private item(diagnostic: Diagnostic, fixes: CodeAction[]): HTMLElement {
    const { line } = diagnostic.range.start;
    const place = button("place", () => this.editor.reveal(line), `line ${line + 1}`);
    const words = element("p", "", ...sentence(wording(diagnostic)), " ", place);
    return element("li", severity(diagnostic), words, ...fixes.map((fix) => this.fix(fix)));
  }

  /** A quick fix without an edit is the server's way to say that it found none. */
  private fix({ title, edit }: CodeAction): HTMLElement {
    const edits: TextEdit[] | undefined = edit?.changes?.[URI];
    return edits === undefined
      ? element("p", "no-fix", ...sentence(title))
      : button("fix", () => this.editor.apply(edits), ...sentence(title));
  }
}

/** The fixes to list under each diagnostic. One that mends several stands under the first. */
function allot(fixes: CodeAction[], diagnostics: Diagnostic[]): CodeAction[][] {
  const key = ({ code, range, message }: Diagnostic): string => JSON.stringify([code, range, message]);
  const left = new Map(fixes.map((fix) => [JSON.stringify([fix.title, fix.edit]), fix]));
  return diagnostics.map((diagnostic) => {
    const own = [...left].filter(([, fix]) => fix.diagnostics?.some((other) => key(other) === key(diagnostic)));
    own.forEach(([id]) => left.delete(id));
    return own.map(([, fix]) => fix);
  });
}
