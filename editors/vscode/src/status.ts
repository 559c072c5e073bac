// The status bar item: the verdicts of the active protocol in a few words.

import * as vscode from "vscode";
import type { Focus } from "./focus";
import type { Status } from "./protocol";
import type { Server } from "./server";

interface Look {
  icon: string;
  words: string;
  tooltip: string;
  background?: "error" | "warning";
}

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

function describe(status: Status | undefined): Look {
  switch (status?.state) {
    case undefined:
    case "solving":
      return { icon: "sync~spin", words: "solving", tooltip: "Searching for attacks" };
    case "invalid":
      return { icon: "circle-slash", words: "errors", tooltip: "Mend the errors in the text to get verdicts" };
    case "stale":
      return { icon: "history", words: "out of date", tooltip: "Save to check the protocol again" };
    case "done":
      return verdicts(status);
  }
}

function verdicts({ attacks, unknown, safe }: Status): Look {
  const found = `${attacks} ${attacks === 1 ? "attack" : "attacks"}`;
  const tooltip = `${found}, ${unknown} unknown, ${safe} safe. Click for the diagram and the bounds.`;
  if (attacks > 0) {
    return { icon: "zap", words: found, tooltip, background: "error" };
  }
  if (unknown > 0) {
    return { icon: "question", words: `${unknown} unknown`, tooltip, background: "warning" };
  }
  return safe > 0
    ? { icon: "pass", words: "safe", tooltip }
    : { icon: "dash", words: "nothing to check", tooltip: "The protocol has no timed block and no claim" };
}
