// A language server that always has the present text. It starts when first asked, and again after it has ended.

import type * as lsp from "vscode-languageserver-protocol";
import type { Analysis, Status } from "../../../vscode/src/protocol";
import { Connection } from "./connection";

export const URI = "file:///playground.dbp";
const textDocument = { uri: URI };

const capabilities: lsp.ClientCapabilities = {
  textDocument: {
    codeAction: { codeActionLiteralSupport: { codeActionKind: { valueSet: ["quickfix"] } } },
    codeLens: {},
    completion: { completionItem: { snippetSupport: true, documentationFormat: ["markdown"] } },
    hover: { contentFormat: ["markdown"] },
    signatureHelp: {
      signatureInformation: { documentationFormat: ["markdown"], parameterInformation: { labelOffsetSupport: true } },
    },
  },
  experimental: { dbpStatus: true, dbpShowAttack: true },
};

/** The requests that the page makes itself, with their results. */
interface Results {
  "dbp/attacks": Analysis;
  "textDocument/codeAction": lsp.CodeAction[];
  "textDocument/codeLens": lsp.CodeLens[];
  "textDocument/inlayHint": lsp.InlayHint[];
  "textDocument/semanticTokens/full": lsp.SemanticTokens;
}

/** What a server says of the present text. */
export interface Findings {
  analysis: Analysis;
  status: Status;
  diagnostics: lsp.Diagnostic[];
  lenses: lsp.CodeLens[];
}

/** The page solves by itself, so results that are out of date are about to be replaced. */
export function asSolving({ analysis, status, ...rest }: Findings): Findings {
  return { ...rest, analysis: { ...analysis, solving: true }, status: { ...status, state: "solving" } };
}

interface Running {
  connection: Connection;
  greeting: Promise<lsp.InitializeResult>;
  text: string;
}

export class Session {
  private running: Running | undefined;
  private version = 0;
  private working: Connection | undefined;

  constructor(private readonly text: () => string) {}

  /** Whether a question would have to wait for a search. */
  get busy(): boolean {
    return this.working?.closed === false;
  }

  greeting(): Promise<lsp.InitializeResult> {
    return this.current().greeting;
  }

  request(method: string, params: object): Promise<unknown> {
    return this.current().connection.request(method, params);
  }

  ask<Method extends keyof Results>(method: Method, params: object = {}): Promise<Results[Method]> {
    return this.request(method, { textDocument, ...params }) as Promise<Results[Method]>;
  }

  /** Goes on from `solve` to the slow second pass: proofs for any number of runs, and what a verdict rests on. */
  refine(): Promise<Findings> {
    this.current().connection.notify("dbp/refine", { textDocument });
    return this.findings();
  }

  async findings(): Promise<Findings> {
    const { heard } = this.current().connection;
    const [analysis, lenses] = await Promise.all([this.ask("dbp/attacks"), this.ask("textDocument/codeLens")]);
    // The server answers in order, so its notifications about this text are in.
    const { diagnostics } = heard.get("textDocument/publishDiagnostics") as lsp.PublishDiagnosticsParams;
    return { analysis, lenses, diagnostics, status: heard.get("dbp/status") as Status };
  }

  /** Solves the text, and then asks what `then` asks. The signal ends the server if it is still at that work. */
  async solve<T>(signal: AbortSignal, then: () => Promise<T>): Promise<T> {
    signal.throwIfAborted();
    const { connection } = this.current();
    const stop = (): void => connection.close(signal.reason as Error);
    signal.addEventListener("abort", stop);
    this.working = connection;
    try {
      connection.notify("textDocument/didSave", { textDocument });
      return await then();
    } finally {
      signal.removeEventListener("abort", stop);
      if (this.working === connection) {
        this.working = undefined;
      }
    }
  }

  /** Drops the results, which the server would carry over to the next text. */
  forget(): void {
    this.running?.connection.close(new DOMException("Another text was opened.", "AbortError"));
  }

  private current(): Running {
    const text = this.text();
    if (this.running === undefined || this.running.connection.closed) {
      this.running = this.start(text);
    } else if (this.running.text !== text) {
      this.running.text = text;
      this.running.connection.notify("textDocument/didChange", {
        textDocument: { uri: URI, version: ++this.version },
        contentChanges: [{ text }],
      });
    }
    return this.running;
  }

  private start(text: string): Running {
    const connection = new Connection();
    const greeting = connection.request("initialize", { processId: null, rootUri: null, capabilities });
    // Whatever fails this also fails the requests after it, and is told there.
    greeting.catch(() => undefined);
    connection.notify("initialized", {});
    connection.notify("textDocument/didOpen", {
      textDocument: { uri: URI, languageId: "dbp", version: ++this.version, text },
    });
    return { connection, text, greeting: greeting as Promise<lsp.InitializeResult> };
  }
}
