// The state of an analysis in words, for the extension and the playground.

import type { Analysis, Status } from "./protocol";

export interface Look {
  icon: string;
  words: string;
  tooltip: string;
  background?: "error" | "warning";
}

/** Why a panel's results are missing, or may not match the text. */
export function notice(status: Status | undefined, analysis: Analysis | null): string | null {
  if (status?.state === "invalid") {
    return analysis?.results.length ? "Out of date: the text has errors." : "The text has errors.";
  }
  if (analysis === null || analysis.solving) {
    return "Solving…";
  }
  if (analysis.stale) {
    return analysis.results.length > 0 ? "Out of date: save to check again." : "Not checked yet: save to check.";
  }
  return analysis.failure ?? null;
}

export function describe(status: Status | undefined): Look {
  switch (status?.state) {
    case undefined:
    case "solving":
      return { icon: "sync~spin", words: "solving", tooltip: "Searching for attacks" };
    case "invalid":
      return { icon: "circle-slash", words: "errors", tooltip: "Mend the errors in the text to get verdicts" };
    case "stale":
      return status.attacks + status.unknown + status.safe > 0
        ? { icon: "history", words: "out of date", tooltip: "Save to check the protocol again" }
        : { icon: "history", words: "not checked", tooltip: "Save to check the protocol" };
    case "done":
      return verdicts(status);
  }
}

function count(number: number, noun: string): string {
  return `${number} ${noun}${number === 1 ? "" : "s"}`;
}

function verdicts({ attacks, expected = 0, missing = 0, unknown, safe }: Status): Look {
  const found = count(attacks, "attack") + (expected > 0 ? ` (${expected} known)` : "");
  const tooltip = `${found}, ${unknown} unknown, ${safe} safe. Click for the diagram and the bounds.`;
  if (attacks > expected) {
    return { icon: "zap", words: count(attacks - expected, "attack"), tooltip, background: "error" };
  }
  if (missing > 0) {
    const why = "A claim that is marked with `expect attack` is safe";
    return { icon: "error", words: count(missing, "missing attack"), tooltip: why, background: "error" };
  }
  if (unknown > 0) {
    return { icon: "question", words: `${unknown} unknown`, tooltip, background: "warning" };
  }
  if (expected > 0) {
    return { icon: "info", words: count(expected, "known attack"), tooltip };
  }
  return safe > 0
    ? { icon: "pass", words: "safe", tooltip }
    : { icon: "dash", words: "nothing to check", tooltip: "The protocol has no timed block and no claim" };
}
