// JSON-RPC with the language server in one worker.

import type { FromWorker } from "./messages";

interface Message {
  id?: number;
  method?: string;
  params?: unknown;
  result?: unknown;
  error?: { message: string };
}

const compiled = compile();
// Each connection tells of a failure, but there may be none yet.
compiled.catch(() => undefined);
const source = URL.createObjectURL(new Blob([BUILT.worker], { type: "text/javascript" }));

async function compile(): Promise<WebAssembly.Module> {
  try {
    return await WebAssembly.compileStreaming(fetch(BUILT.module));
  } catch (cause) {
    throw new Error(`The solver could not be loaded (${String(cause)}). Reload the page to try again.`, { cause });
  }
}

export class Connection {
  /** The parameters of the latest notification of each method. */
  readonly heard = new Map<string, unknown>();
  private readonly worker = new Worker(source);
  private readonly started: Promise<void>;
  private readonly waiting = new Map<number, { resolve(result: unknown): void; reject(error: Error): void }>();
  private nextId = 0;
  private end: Error | undefined;

  constructor() {
    this.worker.addEventListener("message", ({ data }: MessageEvent<FromWorker>) => {
      if ("failure" in data) {
        this.close(new Error(`dbp failed on this text (${data.failure}).`));
      } else {
        data.messages.forEach((message) => this.receive(JSON.parse(message) as Message));
      }
    });
    this.worker.addEventListener("error", () => this.close(new Error("The browser did not run the solver's worker.")));
    this.started = compiled.then(
      (module) => this.worker.postMessage(module),
      (error: unknown) => this.close(error as Error),
    );
  }

  get closed(): boolean {
    return this.end !== undefined;
  }

  request(method: string, params: unknown): Promise<unknown> {
    return new Promise((resolve, reject) => {
      if (this.end === undefined) {
        const id = this.nextId++;
        this.waiting.set(id, { resolve, reject });
        this.send({ id, method, params });
      } else {
        reject(this.end);
      }
    });
  }

  notify(method: string, params: unknown): void {
    this.send({ method, params });
  }

  /** Ends the worker whatever it is doing, which is the only way to stop WebAssembly. */
  close(reason: Error): void {
    this.end ??= reason;
    this.worker.terminate();
    this.waiting.forEach((request) => request.reject(reason));
    this.waiting.clear();
  }

  private send(message: Message): void {
    void this.started.then(() => this.worker.postMessage(JSON.stringify({ jsonrpc: "2.0", ...message })));
  }

  private receive({ id, method, params, result, error }: Message): void {
    if (method !== undefined) {
      this.heard.set(method, params);
    } else if (id !== undefined) {
      const request = this.waiting.get(id);
      this.waiting.delete(id);
      if (error === undefined) {
        request?.resolve(result);
      } else {
        request?.reject(new Error(error.message));
      }
    }
  }
}
