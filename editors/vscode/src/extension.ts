// The extension's entry point: it makes the parts and gives the commands their names.

import * as vscode from "vscode";
import { Commands } from "./commands";
import { Focus } from "./focus";
import { newFromLibrary } from "./library";
import { Panel } from "./panel";
import { Server } from "./server";
import { showStatus } from "./status";

let running: Server | undefined;

export function activate(context: vscode.ExtensionContext): void {
  const server = new Server(context);
  const focus = new Focus(context);
  const commands = new Commands(server, focus, new Panel(context, server, focus));
  showStatus(context, server, focus);
  context.subscriptions.push(
    vscode.commands.registerCommand("dbp.showAttack", commands.showAttack.bind(commands)),
    vscode.commands.registerCommand("dbp.nextOffending", () => commands.step(1)),
    vscode.commands.registerCommand("dbp.previousOffending", () => commands.step(-1)),
    vscode.commands.registerCommand("dbp.saveSvg", () => commands.saveSvg()),
    vscode.commands.registerCommand("dbp.newFromLibrary", () => newFromLibrary(context.extensionUri)),
    vscode.commands.registerCommand("dbp.restartServer", () => server.restart()),
  );
  running = server;
  void server.restart();
}

export async function deactivate(): Promise<void> {
  await running?.stop();
}
