// Hover, completion, signatures, renaming and formatting: CodeMirror's LSP client, joined to the page's servers.

import { LSPClient, type Transport } from "@codemirror/lsp-client";
import DOMPurify from "dompurify";
import type { Checker } from "../server/checker";

/** The only link that the server writes: one to a line of the text. */
export const LINE_LINK = /^file:\/\/\/playground\.dbp#L(\d+)$/;

/** A slow network may still be bringing the module when the first request is made. */
const TIMEOUT_MS = 600_000;

export function connect(checker: Checker): LSPClient {
  return new LSPClient({ timeout: TIMEOUT_MS, sanitizeHTML }).connect(transport(checker));
}

/** The server escapes the user's text. This is a second wall, behind which nothing loads or leads away. */
function sanitizeHTML(html: string): string {
  return DOMPurify.sanitize(html, {
    ALLOWED_TAGS: ["a", "br", "code", "em", "hr", "li", "ol", "p", "pre", "strong", "ul"],
    ALLOWED_ATTR: ["href"],
    ALLOWED_URI_REGEXP: LINE_LINK,
  });
}

/** Passes on requests only, since a session greets its server and sends it the text by itself. */
function transport(checker: Checker): Transport {
  const handlers = new Set<(message: string) => void>();
  const answer = (method: string, params: object): Promise<unknown> => {
    switch (method) {
      case "initialize":
        // The checker tells of a server that does not start.
        return checker.reader.greeting().catch(() => ({ capabilities: {} }));
      case "textDocument/hover":
        return checker.informed.request(method, params).catch(() => null);
      default:
        return checker.reader.request(method, params);
    }
  };
  return {
    subscribe: (handler) => handlers.add(handler),
    unsubscribe: (handler) => handlers.delete(handler),
    send(message) {
      const { id, method, params } = JSON.parse(message) as { id?: number; method: string; params: object };
      const reply = (body: object): void => handlers.forEach((handler) => handler(JSON.stringify({ id, ...body })));
      if (id !== undefined) {
        answer(method, params).then(
          (result) => reply({ result }),
          (error: unknown) => reply({ error: { message: (error as Error).message } }),
        );
      }
    },
  };
}
