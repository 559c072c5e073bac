// The text editor.

import { acceptCompletion, closeBrackets, closeBracketsKeymap } from "@codemirror/autocomplete";
import { defaultKeymap, history, historyKeymap } from "@codemirror/commands";
import { bracketMatching, indentOnInput, indentService } from "@codemirror/language";
import { type Diagnostic, setDiagnostics } from "@codemirror/lint";
import * as lsp from "@codemirror/lsp-client";
import { searchKeymap } from "@codemirror/search";
import { EditorState, type Extension, type Text, type Transaction } from "@codemirror/state";
import {
  activateHover,
  closeHoverTooltips,
  type Command,
  drawSelection,
  EditorView,
  hasHoverTooltips,
  highlightActiveLineGutter,
  highlightSpecialChars,
  keymap,
  lineNumbers,
  tooltips,
} from "@codemirror/view";
import type { Diagnostic as Finding, TextEdit } from "vscode-languageserver-protocol";
import language from "../../../vscode/language-configuration.json";
import { element, sentence } from "../dom";
import { URI } from "../server/session";
import { LINE_LINK } from "./client";
import { decorations } from "./decorations";
import { offset, span } from "./positions";

export interface Listener {
  edited(): void;
  /** The cursor's line, counting from 0. */
  moved(line: number): void;
  /** The user asks for the fixes on that line. */
  fix(line: number): void;
}

const OPENS = new RegExp(language.indentationRules.increaseIndentPattern);
const CLOSES = new RegExp(language.indentationRules.decreaseIndentPattern);

/** The rules by which VS Code indents, comments and closes brackets. */
const typing: Extension = [
  EditorState.languageData.of(() => [
    {
      commentTokens: { line: language.comments.lineComment },
      closeBrackets: { brackets: language.surroundingPairs.map(([open]) => open) },
      indentOnInput: new RegExp(`${CLOSES.source}$`),
    },
  ]),
  indentService.of((context, at) => {
    const line = context.lineAt(at, 1);
    let above = context.lineAt(at, -1);
    while (above.from > 0 && (above.from === line.from || above.text.trim() === "")) {
      above = context.lineAt(above.from - 1, -1);
    }
    const steps = Number(OPENS.test(above.text)) - Number(CLOSES.test(context.textAfterPos(at)));
    return Math.max(0, context.lineIndent(above.from, -1) + steps * context.unit);
  }),
  indentOnInput(),
  closeBrackets(),
  bracketMatching(),
];

const hover = lsp.hoverTooltips();

const openHover: Command = (view) => {
  const { head } = view.state.selection.main;
  const side = head === view.state.doc.lineAt(head).to ? -1 : 1;
  const until = ({ docChanged, selection }: Transaction): boolean => docChanged || selection !== undefined;
  // A diagnostic's tooltip comes at once, and that drops the request for the server's, so it is made again.
  activateHover(view, head, side, { until });
  activateHover(view, head, side, { until, tooltip: hover });
  return true;
};

const closeHover: Command = (view) => {
  const open = hasHoverTooltips(view.state);
  view.dispatch({ effects: closeHoverTooltips });
  return open;
};

export class Editor {
  readonly view: EditorView;
  private readonly extensions: Extension;

  constructor(parent: HTMLElement, listener: Listener) {
    this.view = new EditorView({ parent });
    const fix: Command = () => {
      listener.fix(this.line);
      return true;
    };
    this.extensions = [
      EditorView.contentAttributes.of({ "aria-label": "Protocol" }),
      EditorView.lineWrapping,
      lineNumbers(),
      highlightActiveLineGutter(),
      highlightSpecialChars(),
      drawSelection(),
      history(),
      tooltips({ position: "fixed" }),
      typing,
      decorations,
      hover,
      lsp.serverCompletion(),
      lsp.signatureHelp(),
      keymap.of([
        { key: "Tab", run: acceptCompletion },
        { key: "F1", run: openHover },
        { key: "Escape", run: closeHover },
        { key: "Mod-.", run: fix },
        ...closeBracketsKeymap,
        ...lsp.formatKeymap,
        ...lsp.renameKeymap,
        ...lsp.jumpToDefinitionKeymap,
        ...defaultKeymap,
        ...historyKeymap,
        ...searchKeymap,
      ]),
      EditorView.updateListener.of(({ docChanged, selectionSet }) => {
        if (docChanged) {
          listener.edited();
        }
        if (docChanged || selectionSet) {
          listener.moved(this.line);
        }
      }),
    ];
    parent.addEventListener("click", (event) => this.followLink(event));
    // A longer list of problems must not cover the line that is being typed.
    let height = 0;
    new ResizeObserver(() => {
      if (parent.clientHeight < height && this.view.hasFocus) {
        this.view.dispatch({ scrollIntoView: true });
      }
      height = parent.clientHeight;
    }).observe(parent);
  }

  get text(): string {
    return this.view.state.doc.toString();
  }

  get line(): number {
    const { doc, selection } = this.view.state;
    return doc.lineAt(selection.main.head).number - 1;
  }

  /** Starts anew with another text, so that no undo leads back to the last. */
  open(doc: string, client: lsp.LSPClient): void {
    this.view.setState(EditorState.create({ doc, extensions: [this.extensions, client.plugin(URI, "dbp")] }));
    this.view.scrollDOM.scrollTo(0, 0);
  }

  /** Puts the cursor on the first word of a line. On a touch screen, focus would bring up the keyboard. */
  reveal(line: number): void {
    const { doc } = this.view.state;
    const { from, text } = doc.lineAt(offset(doc, { line, character: 0 }));
    const anchor = from + text.length - text.trimStart().length;
    const effects = [closeHoverTooltips, EditorView.scrollIntoView(anchor, { y: "nearest", yMargin: 80 })];
    this.view.dispatch({ selection: { anchor }, effects });
    this.focus();
  }

  apply(edits: TextEdit[]): void {
    const { doc } = this.view.state;
    const changes = edits.map(({ range, newText }) => ({ ...span(doc, range), insert: newText }));
    const set = this.view.state.changes(changes);
    const selection = { anchor: set.mapPos(changes[0]?.to ?? 0, 1) };
    this.view.dispatch({ changes: set, selection, scrollIntoView: true, userEvent: "fix" });
    this.focus();
  }

  format(): void {
    lsp.formatDocument(this.view);
  }

  underline(findings: Finding[]): void {
    const { state } = this.view;
    this.view.dispatch(setDiagnostics(state, findings.map((finding) => underlined(state.doc, finding))));
  }

  private focus(): void {
    if (!matchMedia("(pointer: coarse)").matches) {
      this.view.focus();
    }
  }

  private followLink(event: MouseEvent): void {
    const link = event.target instanceof Element ? event.target.closest("a") : null;
    const line = LINE_LINK.exec(link?.getAttribute("href") ?? "")?.[1];
    if (line !== undefined) {
      event.preventDefault();
      this.reveal(Number(line) - 1);
    }
  }
}

export function severity(finding: Finding): "error" | "warning" | "info" {
  return (["error", "warning"] as const)[(finding.severity ?? 1) - 1] ?? "info";
}

export function wording({ message }: Finding): string {
  return typeof message === "string" ? message : message.value;
}

function underlined(text: Text, finding: Finding): Diagnostic {
  return {
    ...span(text, finding.range),
    severity: severity(finding),
    message: wording(finding),
    renderMessage: () => element("span", "", ...sentence(wording(finding))),
  };
}
