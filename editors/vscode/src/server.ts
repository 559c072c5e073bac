// Runs the language server, and is the only module that talks to it.

import { type ChildProcess, spawn } from "node:child_process";
import * as os from "node:os";
import * as vscode from "vscode";
import {
  type ClientCapabilities,
  CloseAction,
  ErrorAction,
  LanguageClient,
  type LanguageClientOptions,
  type StaticFeature,
} from "vscode-languageclient/node";
import { locate } from "./locate";
import type { Analysis, Status } from "./protocol";

const capabilities: StaticFeature = {
  fillClientCapabilities(client: ClientCapabilities): void {
    client.experimental = { ...(client.experimental as object | undefined), dbpStatus: true, dbpShowAttack: true };
  },
  getState: () => ({ kind: "static" }),
  initialize: () => undefined,
  clear: () => undefined,
};

/** A server that dies sooner than this after an earlier death is not started again unasked. */
const CRASH_INTERVAL_MS = 60_000;

/** The library's own pop-ups would repeat ours, in words that do not say what to do. */
class QuietClient extends LanguageClient {
  override error(message: string, data?: unknown): void {
    super.error(message, data, false);
  }
}

interface Session {
  child: ChildProcess;
  client: LanguageClient;
}

export class Server {
  private readonly output = vscode.window.createOutputChannel("dbp");
  private readonly statuses = new Map<string, Status>();
  private readonly changed = new vscode.EventEmitter<void>();
  private session: Session | undefined;
  private lastCrash = 0;
  /** Starts and stops queue up here, so that two servers never run at once. */
  private transition: Promise<void> = Promise.resolve();

  /** Fires when a document's status or results change, or the server starts or stops. */
  readonly onDidChange = this.changed.event;
  /** Why there is no server, if there is none. */
  problem: string | undefined;

  constructor(private readonly context: vscode.ExtensionContext) {
    context.subscriptions.push(
      this.output,
      this.changed,
      vscode.workspace.onDidCloseTextDocument((document) => this.statuses.delete(document.uri.toString())),
      vscode.workspace.onDidGrantWorkspaceTrust(() => this.restart()),
      vscode.workspace.onDidChangeConfiguration(async (event) => {
        if (event.affectsConfiguration("dbp.path")) {
          await this.restart();
        }
      }),
    );
  }

  restart(): Promise<void> {
    this.transition = this.stop().then(() => this.start());
    return this.transition;
  }

  stop(): Promise<void> {
    this.transition = this.transition.then(async () => {
      const session = this.session;
      this.session = undefined;
      if (session?.client.isRunning() === true) {
        await session.client.dispose().catch((error: unknown) => this.output.appendLine(String(error)));
      }
      session?.child.kill();
    });
    return this.transition;
  }

  status(uri: vscode.Uri): Status | undefined {
    return this.statuses.get(uri.toString());
  }

  /** The latest results for a document, or `null` if the server has none to give. */
  async analysis(uri: vscode.Uri): Promise<Analysis | null> {
    const client = this.session?.client;
    if (client?.isRunning() !== true) {
      return null;
    }
    try {
      const params = { textDocument: { uri: uri.toString() } };
      return await client.sendRequest<Analysis | null>("dbp/attacks", params);
    } catch (error) {
      this.output.appendLine(`dbp/attacks: ${String(error)}`);
      return null;
    }
  }

  private start(): void {
    this.reset(undefined);
    const folder = vscode.workspace.workspaceFolders?.[0]?.uri;
    const located = locate({
      setting: vscode.workspace.getConfiguration("dbp").get<string | null>("path") ?? "",
      extension: this.context.extensionPath,
      trustedFolder: vscode.workspace.isTrusted && folder?.scheme === "file" ? folder.fsPath : undefined,
      searchPath: process.env.PATH ?? "",
    });
    if ("problem" in located) {
      void this.report(located.problem);
      return;
    }
    this.output.appendLine(`Starting ${located.program}`);
    this.session = this.launch(located.program);
  }

  /** Does not wait for the handshake: a wrong program may never answer, and must not hold up the next start. */
  private launch(program: string): Session {
    // The server reads no files, and outside the workspace it neither locks that folder nor loads from it.
    const child = spawn(program, ["lsp"], { cwd: os.homedir(), windowsHide: true });
    const options: LanguageClientOptions = {
      documentSelector: [{ language: "dbp" }],
      outputChannel: this.output,
      initializationOptions: () => vscode.workspace.getConfiguration("dbp"),
      initializationFailedHandler: () => false,
      errorHandler: {
        error: () => ({ action: ErrorAction.Continue, handled: true }),
        closed: () => ({ action: CloseAction.DoNotRestart, handled: true }),
      },
    };
    const client = new QuietClient("dbp", "dbp", () => Promise.resolve(child), options);
    client.registerFeature(capabilities);
    client.onNotification("dbp/status", (status: Status) => {
      this.statuses.set(vscode.Uri.parse(status.uri).toString(), status);
      this.changed.fire();
    });
    client.onNotification("dbp/refined", () => this.changed.fire());

    let answered = false;
    const ended = (cause: unknown): void => {
      if (this.session?.child === child) {
        this.output.appendLine(`The server ended: ${String(cause)}`);
        this.session = undefined;
        child.kill();
        this.recover(answered);
      }
    };
    child.on("error", ended).on("exit", (code, signal) => ended(signal ?? `exit status ${code ?? "unknown"}`));
    client.start().then(() => (answered = true), ended);
    return { child, client };
  }

  private recover(wasRunning: boolean): void {
    if (!wasRunning) {
      void this.report("The dbp server did not start. Check that dbp.path names a dbp built for this machine.");
    } else if (Date.now() - this.lastCrash < CRASH_INTERVAL_MS) {
      void this.report("The dbp server keeps stopping. The output channel dbp has its last words.");
    } else {
      this.lastCrash = Date.now();
      void this.restart();
    }
  }

  private reset(problem: string | undefined): void {
    this.problem = problem;
    this.statuses.clear();
    this.changed.fire();
  }

  private async report(problem: string): Promise<void> {
    this.reset(problem);
    const answer = await vscode.window.showErrorMessage(problem, "Open Settings", "Try Again");
    if (answer === "Open Settings") {
      await vscode.commands.executeCommand("workbench.action.openSettings", "dbp.path");
    } else if (answer === "Try Again") {
      await this.restart();
    }
  }
}
