// The status bar item: the verdicts of the active protocol in a few words.

import * as vscode from "vscode";
import type { Focus } from "./focus";
import type { Server } from "./server";
import { describe, type Look } from "./words";

export function showStatus(context: vscode.ExtensionContext, server: Server, focus: Focus): void {
  const item = vscode.window.createStatusBarItem("status", vscode.StatusBarAlignment.Left, 1);
  item.name = "dbp";
  const update = (): void => {
    const { document } = focus;
    // No text editor is active while the panel is.
    const active = vscode.window.activeTextEditor?.document ?? document;
    if (document === undefined || active !== document) {
      item.hide();
      return;
    }
    const look: Look =
      server.problem === undefined
        ? describe(server.status(document.uri))
        : { icon: "debug-disconnect", words: "no server", tooltip: server.problem, background: "warning" };
    item.text = `$(${look.icon}) dbp: ${look.words}`;
    item.tooltip = look.tooltip;
    item.backgroundColor = look.background && new vscode.ThemeColor(`statusBarItem.${look.background}Background`);
    item.command = server.problem === undefined ? "dbp.showAttack" : "dbp.restartServer";
    item.show();
  };
  update();
  context.subscriptions.push(
    item,
    server.onDidChange(update),
    focus.onDidChange(update),
    vscode.window.onDidChangeActiveTextEditor(update),
  );
}
