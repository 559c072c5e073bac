// From LSP's lines and columns to CodeMirror's offsets. Both count in UTF-16.

import type { Text } from "@codemirror/state";
import type { Position, Range } from "vscode-languageserver-protocol";

/** A position past the end counts as the end. */
export function offset(text: Text, { line, character }: Position): number {
  if (line >= text.lines) {
    return text.length;
  }
  const { from, to } = text.line(line + 1);
  return Math.min(from + character, to);
}

export function span(text: Text, { start, end }: Range): { from: number; to: number } {
  return { from: offset(text, start), to: offset(text, end) };
}
