// The commands that work on the attacks of the current protocol.

import * as vscode from "vscode";
import { editorOf, type Focus, nameOf, reveal } from "./focus";
import type { Panel } from "./panel";
import type { Analysis } from "./protocol";
import type { Server } from "./server";
import { notice } from "./words";

export class Commands {
  /** Where stepping stopped last. The cursor cannot tell, as an attack may offend twice on one line. */
  private stop: { uri: vscode.Uri; attackId: string; index: number } | undefined;
  private caption: vscode.Disposable | undefined;

  constructor(
    private readonly server: Server,
    private readonly focus: Focus,
    private readonly panel: Panel,
  ) {}

  /** A code lens names the document and the attack, a menu only the document, and a key neither. */
  async showAttack(target?: string | vscode.Uri, id?: unknown): Promise<void> {
    const uri = typeof target === "string" ? vscode.Uri.parse(target) : target;
    const document = uri === undefined ? this.focus.document : await vscode.workspace.openTextDocument(uri);
    if (typeof id === "string") {
      this.focus.set(document, { kind: "attack", id });
    } else if (id === null) {
      this.focus.set(document, { kind: "honest" });
    } else if (document !== undefined) {
      const line = editorOf(document)?.selection.active.line ?? -1;
      const analysis = await this.server.analysis(document.uri);
      const attacks = analysis?.attacks ?? [];
      const here = attacks.filter(({ range }) => range.start.line <= line && line <= range.end.line);
      const candidates = here.length > 0 ? here : attacks;
      const chosen = analysis && this.focus.attack(document, analysis);
      const attack = candidates.find((candidate) => candidate === chosen) ?? candidates[0];
      this.focus.set(document, attack && { kind: "attack", id: attack.id });
    }
    this.panel.show();
  }

  /** Goes to the next or previous offending message in attack order, and wraps around. */
  async step(direction: 1 | -1): Promise<void> {
    const current = await this.current();
    if (current === undefined) {
      return;
    }
    const { document, analysis } = current;
    const attack = this.focus.attack(document, analysis) ?? analysis.attacks[0];
    if (attack === undefined || attack.offending.length === 0) {
      const none = notice(this.server.status(document.uri), analysis) ?? "There is no attack to step through.";
      this.say(attack === undefined ? none : "This attack changes no message.");
      return;
    }
    const { offending } = attack;
    const last = this.stop?.uri === document.uri && this.stop.attackId === attack.id ? this.stop.index : undefined;
    const index = ((last ?? (direction === 1 ? -1 : 0)) + direction + offending.length) % offending.length;
    const offence = offending[index];
    if (offence !== undefined) {
      this.stop = { uri: document.uri, attackId: attack.id, index };
      await reveal(document, offence.range.start.line);
      this.say(`${index + 1} of ${offending.length}: ${offence.text}`);
    }
  }

  async saveSvg(): Promise<void> {
    const current = await this.current();
    if (current === undefined) {
      return;
    }
    const { document, analysis } = current;
    const attack = this.focus.attack(document, analysis);
    const svg = (attack ?? analysis.honest)?.svg;
    if (svg === undefined) {
      void vscode.window.showInformationMessage("There is no diagram until the protocol is free of errors.");
      return;
    }
    const name = `${nameOf(document).replace(/\.dbp$/i, "")}-${attack?.claim ?? "honest"}.svg`;
    const folder = document.isUntitled
      ? vscode.workspace.workspaceFolders?.[0]?.uri
      : vscode.Uri.joinPath(document.uri, "..");
    const target = await vscode.window.showSaveDialog({
      title: "Save Diagram",
      defaultUri: folder && vscode.Uri.joinPath(folder, name),
      filters: { "SVG image": ["svg"] },
    });
    if (target !== undefined) {
      await vscode.workspace.fs.writeFile(target, Buffer.from(svg));
    }
  }

  private async current(): Promise<{ document: vscode.TextDocument; analysis: Analysis } | undefined> {
    const { document } = this.focus;
    const analysis = document && (await this.server.analysis(document.uri));
    if (document === undefined || !analysis) {
      void vscode.window.showInformationMessage(this.server.problem ?? "Open a .dbp protocol first.");
      return undefined;
    }
    return { document, analysis };
  }

  private say(text: string): void {
    this.caption?.dispose();
    // The status bar would draw `$(name)` in a user's constant as an icon.
    this.caption = vscode.window.setStatusBarMessage(text.replaceAll("$(", "\\$("), 10_000);
  }
}
