// A worker with one language server in it. It first gets the compiled module, and then LSP messages.

import { initSync, Server } from "../../generated/dbp_web";
import type { FromWorker } from "../server/messages";

let server: Server | undefined;

addEventListener("message", ({ data }: MessageEvent<WebAssembly.Module | string>) => {
  let reply: FromWorker = { messages: [] };
  try {
    if (typeof data === "string") {
      reply = { messages: server?.handle(data) ?? [] };
    } else {
      initSync({ module: data });
      server = new Server();
    }
  } catch (error) {
    // After a panic, or when memory or stack has run out, nothing in the module can be trusted.
    server = undefined;
    reply = { failure: error instanceof Error ? error.message : String(error) };
  }
  postMessage(reply);
});
