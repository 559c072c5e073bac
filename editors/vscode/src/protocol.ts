// The shapes of the server's own LSP messages, and of those between the extension and its panel.

export interface Range {
  start: { line: number; character: number };
  end: { line: number; character: number };
}

export interface Result {
  id: string;
  claim: string;
  name: string;
  role: string;
  verdict: "attack" | "safe" | "unknown";
  label: string;
  summary: string;
  impliedBy: string | null;
  expected: boolean;
  /** The ids of the attack that breaks it, or of those that would without an assumption. */
  attacks: string[];
  /** For a scene, its map as SVG, once that is drawn. */
  map?: string;
  range: Range;
}

export interface Step {
  text: string;
  range: Range;
}

export interface Attack {
  id: string;
  claim: string;
  name: string;
  role: string;
  summary: string;
  range: Range;
  svg: string;
  steps: Step[];
  offending: Step[];
}

/** The answer to `dbp/attacks`. */
export interface Analysis {
  protocol: string;
  stale: boolean;
  solving: boolean;
  results: Result[];
  attacks: Attack[];
  /** The attacks that only an assumption keeps away. */
  assumed?: Attack[];
  honest: { svg: string } | null;
  /** The bug that stopped the analysis. */
  failure?: string;
}

/** The attack with this id, be it one that only an assumption keeps away. */
export function attackWith({ attacks, assumed = [] }: Analysis, id: string | null | undefined): Attack | undefined {
  return [...attacks, ...assumed].find((attack) => attack.id === id);
}

/** The parameters of `dbp/status`. */
export interface Status {
  uri: string;
  state: "solving" | "done" | "stale" | "invalid";
  attacks: number;
  /** How many of the attacks the file expects. */
  expected?: number;
  /** How many attacks it expects that are not there. */
  missing?: number;
  unknown: number;
  safe: number;
}

/** Which diagram of a document the user looks at. Without a choice it is the first attack. */
export type Choice = { kind: "attack"; id: string } | { kind: "honest" };

/** Everything that the panel draws. */
export interface View {
  uri: string;
  title: string;
  /** Why the results are missing, or may not match the text. */
  notice: string | null;
  analysis: Analysis | null;
  /** The attack on show; `null` for the honest run. */
  attackId: string | null;
}

export type ToPanel = { type: "view"; view: View } | { type: "cursor"; line: number };

export type FromPanel = { type: "ready" } | { type: "reveal"; line: number } | { type: "choose"; choice: Choice };

/** What VS Code keeps of the panel over a reload. */
export interface PanelState {
  uri: string;
}
