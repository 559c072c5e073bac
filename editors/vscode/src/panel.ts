// The side panel's life: it opens beside the protocol, follows it, and acts on clicks.

import { randomBytes } from "node:crypto";
import * as vscode from "vscode";
import { editorOf, type Focus, nameOf, reveal } from "./focus";
import type { FromPanel, PanelState, ToPanel, View } from "./protocol";
import type { Server } from "./server";
import { notice } from "./words";

const VIEW_TYPE = "dbp.attack";

export class Panel {
  private panel: vscode.WebviewPanel | undefined;
  /** Counts refreshes, so that a slow answer never replaces a newer one. */
  private generation = 0;
  private readonly assets: vscode.Uri;

  constructor(
    context: vscode.ExtensionContext,
    private readonly server: Server,
    private readonly focus: Focus,
  ) {
    this.assets = vscode.Uri.joinPath(context.extensionUri, "dist", "webview");
    context.subscriptions.push(
      server.onDidChange(() => this.refresh()),
      focus.onDidChange(() => this.refresh()),
      vscode.window.onDidChangeTextEditorSelection(() => this.showCursor()),
      vscode.window.registerWebviewPanelSerializer(VIEW_TYPE, {
        deserializeWebviewPanel: (panel, state: PanelState | undefined) => this.restore(panel, state),
      }),
    );
  }

  show(): void {
    if (this.panel === undefined) {
      const place = { viewColumn: vscode.ViewColumn.Beside, preserveFocus: true };
      this.adopt(vscode.window.createWebviewPanel(VIEW_TYPE, "Attack", place));
    } else {
      this.panel.reveal(undefined, true);
    }
  }

  private async restore(panel: vscode.WebviewPanel, state: PanelState | undefined): Promise<void> {
    this.panel?.dispose();
    this.adopt(panel);
    if (this.focus.document === undefined && state?.uri) {
      try {
        this.focus.set(await vscode.workspace.openTextDocument(vscode.Uri.parse(state.uri)));
      } catch {
        // The file is gone, so there is nothing left to show.
        panel.dispose();
      }
    }
  }

  private adopt(panel: vscode.WebviewPanel): void {
    this.panel = panel;
    panel.webview.options = { enableScripts: true, localResourceRoots: [this.assets] };
    panel.webview.onDidReceiveMessage((message: FromPanel) => this.receive(message));
    panel.onDidDispose(() => (this.panel = undefined));
    panel.webview.html = page(panel.webview, this.assets);
  }

  private async receive(message: FromPanel): Promise<void> {
    const { document } = this.focus;
    if (message.type === "ready") {
      await this.refresh();
    } else if (message.type === "choose") {
      this.focus.set(document, message.choice);
    } else if (document !== undefined) {
      await reveal(document, message.line);
    }
  }

  private async refresh(): Promise<void> {
    const generation = ++this.generation;
    // A hidden panel loses its page, and asks again with "ready" when it is back.
    if (this.panel?.visible !== true) {
      return;
    }
    const view = await this.view();
    if (generation === this.generation) {
      this.draw(view);
    }
  }

  private draw(view: View): void {
    if (this.panel !== undefined) {
      this.panel.title = `${view.attackId === null ? "Diagram" : "Attack"}: ${view.title}`;
      this.post({ type: "view", view });
      this.showCursor();
    }
  }

  private async view(): Promise<View> {
    const { document } = this.focus;
    if (document === undefined) {
      return { uri: "", title: "dbp", notice: "Open a protocol to see its attacks.", analysis: null, attackId: null };
    }
    const analysis = await this.server.analysis(document.uri);
    return {
      uri: document.uri.toString(),
      title: nameOf(document),
      notice: this.server.problem ?? notice(this.server.status(document.uri), analysis),
      analysis,
      attackId: (analysis && this.focus.attack(document, analysis)?.id) ?? null,
    };
  }

  private showCursor(): void {
    const editor = this.focus.document && editorOf(this.focus.document);
    if (editor !== undefined) {
      this.post({ type: "cursor", line: editor.selection.active.line });
    }
  }

  private post(message: ToPanel): void {
    void this.panel?.webview.postMessage(message);
  }
}

/** The empty page. No text of the user's is ever part of it: that arrives as data. */
function page(webview: vscode.Webview, assets: vscode.Uri): string {
  const nonce = randomBytes(18).toString("base64");
  const asset = (name: string): string => webview.asWebviewUri(vscode.Uri.joinPath(assets, name)).toString();
  const policy = `default-src 'none'; style-src 'nonce-${nonce}'; script-src 'nonce-${nonce}'; base-uri 'none'; form-action 'none'`;
  return `<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${policy}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<link rel="stylesheet" nonce="${nonce}" href="${asset("panel.css")}">
<title>Attack</title>
</head>
<body><script nonce="${nonce}" src="${asset("main.js")}"></script></body>
</html>`;
}
