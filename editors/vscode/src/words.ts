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
  return analysis.stale ? "Out of date: save to check again." : null;
}

export function describe(status: Status | undefined): Look {
  switch (status?.state) {
    case undefined:
    case "solving":
      return { icon: "sync~spin", words: "solving", tooltip: "Searching for attacks" };
    case "invalid":
      return { icon: "circle-slash", words: "errors", tooltip: "Mend the errors in the text to get verdicts" };
    case "stale":
      return { icon: "history", words: "out of date", tooltip: "Save to check the protocol again" };
    case "done":
      return verdicts(status);
  }
}

function verdicts({ attacks, unknown, safe }: Status): Look {
  const found = `${attacks} ${attacks === 1 ? "attack" : "attacks"}`;
  const tooltip = `${found}, ${unknown} unknown, ${safe} safe. Click for the diagram and the bounds.`;
  if (attacks > 0) {
    return { icon: "zap", words: found, tooltip, background: "error" };
  }
  if (unknown > 0) {
    return { icon: "question", words: `${unknown} unknown`, tooltip, background: "warning" };
  }
  return safe > 0
    ? { icon: "pass", words: "safe", tooltip }
    : { icon: "dash", words: "nothing to check", tooltip: "The protocol has no timed block and no claim" };
}
