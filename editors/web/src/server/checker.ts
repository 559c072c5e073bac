// When each of the page's servers works. A search blocks its worker, so typing is served by one that
// never searches, and the verdicts stay at hand in another while two more refine them and look for repairs.

import type * as lsp from "vscode-languageserver-protocol";
import { asSolving, type Findings, Session } from "./session";

/** The pause in typing after which the text is solved, as in the editors. */
const PAUSE_MS = 200;
/** Keys that come faster than this are read together. */
const BREATH_MS = 20;

export interface Marks {
  legend: string[];
  tokens: number[];
  hints: lsp.InlayHint[];
}

/** Whoever shows the results. It hears only of the present text. */
export interface Audience {
  marks(marks: Marks): void;
  findings(findings: Findings): void;
  /** All the quick fixes and repairs so far, and whether the search for repairs goes on. */
  fixes(fixes: lsp.CodeAction[], searching: boolean): void;
  /** A search after the verdicts has failed. They still stand. */
  setback(what: string, error: Error): void;
  /** Nothing more will come for this text. */
  settled(): void;
  failure(error: Error): void;
}

export class Checker {
  readonly reader: Session;
  private readonly solver: Session;
  private readonly repairer: Session;
  private readonly refiner: Session;
  private isRefined = false;
  private underway = new AbortController();

  constructor(
    private readonly text: () => string,
    private readonly audience: Audience,
  ) {
    this.reader = new Session(text);
    this.solver = new Session(text);
    this.repairer = new Session(text);
    this.refiner = new Session(text);
  }

  /** The server that knows most among those that can answer at once. */
  get informed(): Session {
    if (this.isRefined) {
      return this.refiner;
    }
    return this.solver.busy ? this.reader : this.solver;
  }

  opened(): void {
    this.solver.forget();
    this.restart(0, 0);
  }

  edited(): void {
    this.restart(BREATH_MS, PAUSE_MS);
  }

  private restart(breath: number, pause: number): void {
    this.isRefined = false;
    this.underway.abort();
    this.underway = new AbortController();
    const { signal } = this.underway;
    const step = stepper(signal);
    const work = async (): Promise<void> => {
      await step(sleep(breath));
      await Promise.all([this.mark(step), this.check(signal, pause)]);
    };
    work().catch((error: unknown) => {
      if (!signal.aborted) {
        this.underway.abort();
        [this.reader, this.solver, this.repairer, this.refiner].forEach((session) => session.forget());
        this.audience.failure(error as Error);
      }
    });
  }

  private async mark(step: Step): Promise<void> {
    const range = { start: { line: 0, character: 0 }, end: { line: this.text().length + 1, character: 0 } };
    const [{ capabilities }, { data }, hints] = await step(
      Promise.all([
        this.reader.greeting(),
        this.reader.ask("textDocument/semanticTokens/full"),
        this.reader.ask("textDocument/inlayHint", { range }),
      ]),
    );
    this.audience.marks({ legend: capabilities.semanticTokensProvider?.legend.tokenTypes ?? [], tokens: data, hints });
  }

  private async check(signal: AbortSignal, pause: number): Promise<void> {
    const step = stepper(signal);
    let findings = await step(this.solver.findings());
    if (findings.status.state === "stale") {
      this.audience.findings(asSolving(findings));
      await step(sleep(pause));
      findings = await step(this.solver.solve(signal, () => this.solver.findings()));
    }
    this.audience.findings(findings);
    const aside = (what: string) => (error: unknown) => {
      signal.throwIfAborted();
      this.audience.setback(what, error as Error);
    };
    await step(
      Promise.all([
        this.mend(signal, findings).catch(aside("The search for repairs")),
        findings.status.state === "done" && this.refine(signal).catch(aside("The second pass over the verdicts")),
      ]),
    );
    this.audience.settled();
  }

  private async mend(signal: AbortSignal, { diagnostics, status }: Findings): Promise<void> {
    const step = stepper(signal);
    let fixes = await step(fixesAt(this.reader, diagnostics));
    const needsResults = status.state === "done" && status.attacks + (status.missing ?? 0) > 0;
    this.audience.fixes(fixes, needsResults);
    if (needsResults) {
      try {
        fixes = await step(this.repairer.solve(signal, () => fixesAt(this.repairer, diagnostics)));
      } finally {
        if (!signal.aborted) {
          this.audience.fixes(fixes, false);
        }
      }
    }
  }

  private async refine(signal: AbortSignal): Promise<void> {
    const findings = await stepper(signal)(this.refiner.solve(signal, () => this.refiner.refine()));
    this.isRefined = true;
    this.audience.findings(findings);
  }
}

/** Awaits a promise, and throws if the text has changed meanwhile. */
type Step = <T>(promise: Promise<T>) => Promise<T>;

function stepper(signal: AbortSignal): Step {
  return async (promise) => {
    const result = await promise;
    signal.throwIfAborted();
    return result;
  };
}

function sleep(milliseconds: number): Promise<void> {
  return milliseconds === 0 ? Promise.resolve() : new Promise((resolve) => setTimeout(resolve, milliseconds));
}

async function fixesAt(session: Session, places: { range: lsp.Range }[]): Promise<lsp.CodeAction[]> {
  const context = { diagnostics: [], only: ["quickfix"] };
  const ranges = new Map(places.map(({ range }) => [JSON.stringify(range), range]));
  const asked = [...ranges.values()].map((range) => session.ask("textDocument/codeAction", { range, context }));
  return (await Promise.all(asked)).flat();
}
