// Remembers which protocol the user works on, and which of its diagrams they chose.

import * as vscode from "vscode";
import { type Analysis, type Attack, attackWith, type Choice } from "./protocol";

export class Focus {
  private readonly choices = new WeakMap<vscode.TextDocument, Choice>();
  private readonly changed = new vscode.EventEmitter<void>();

  readonly onDidChange = this.changed.event;
  /** The last protocol to have had the cursor. It stays while the panel or another file is active. */
  document: vscode.TextDocument | undefined;

  constructor(context: vscode.ExtensionContext) {
    const follow = (): void => {
      const active = vscode.window.activeTextEditor?.document;
      if (active?.languageId === "dbp" && active !== this.document) {
        this.set(active);
      }
    };
    follow();
    context.subscriptions.push(
      this.changed,
      vscode.window.onDidChangeActiveTextEditor(follow),
      // A change of language closes the document and opens it again, in the same editor.
      vscode.workspace.onDidOpenTextDocument(follow),
      vscode.workspace.onDidCloseTextDocument((closed) => {
        if (closed === this.document) {
          this.set(undefined);
        }
      }),
    );
  }

  set(document: vscode.TextDocument | undefined, choice?: Choice): void {
    this.document = document;
    if (document !== undefined && choice !== undefined) {
      this.choices.set(document, choice);
    }
    this.changed.fire();
  }

  /** The chosen attack, or the first if that one is gone. None if the honest run is chosen. */
  attack(document: vscode.TextDocument, analysis: Analysis): Attack | undefined {
    const choice = this.choices.get(document);
    return choice?.kind === "honest" ? undefined : (attackWith(analysis, choice?.id) ?? analysis.attacks[0]);
  }
}

/** The file's name, without its folder. */
export function nameOf(document: vscode.TextDocument): string {
  return document.uri.path.replace(/.*\//, "");
}

/** The editor that shows a document, preferring the active one. */
export function editorOf(document: vscode.TextDocument): vscode.TextEditor | undefined {
  const editors = [vscode.window.activeTextEditor, ...vscode.window.visibleTextEditors];
  return editors.find((editor) => editor?.document === document);
}

/** Puts the cursor on a line, in the column where the document is already open. */
export async function reveal(document: vscode.TextDocument, line: number): Promise<void> {
  const text = document.lineAt(Math.max(0, Math.min(line, document.lineCount - 1)));
  const start = text.range.start.with({ character: text.firstNonWhitespaceCharacterIndex });
  const holds = ({ input }: vscode.Tab): boolean =>
    input instanceof vscode.TabInputText && input.uri.toString() === document.uri.toString();
  const viewColumn =
    editorOf(document)?.viewColumn ??
    vscode.window.tabGroups.all.find((group) => group.tabs.some(holds))?.viewColumn ??
    vscode.ViewColumn.One;
  await vscode.window.showTextDocument(document, { viewColumn, selection: new vscode.Range(start, start) });
}
