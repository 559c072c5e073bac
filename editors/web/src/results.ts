// The verdicts: VS Code's panel, and their sum in the toolbar.

import { type Attack, attackWith, type Choice, type Status, type ToPanel } from "../../vscode/src/protocol";
import { describe, type Look, notice } from "../../vscode/src/words";
import { mount } from "../../vscode/webview/panel";
import type { Editor } from "./editor/editor";
import { asSolving, type Findings, URI } from "./server/session";

export class Results {
  private readonly post: (message: ToPanel) => void;
  private findings: Findings | undefined;
  private choice: Choice | undefined;
  private failure: string | undefined;

  constructor(
    private readonly panel: HTMLElement,
    private readonly sum: HTMLElement,
    private readonly editor: Editor,
  ) {
    this.post = mount(panel, (message) => {
      if (message.type === "reveal") {
        editor.reveal(message.line);
      } else if (message.type === "choose") {
        this.choice = message.choice;
        this.draw();
      }
    });
    sum.addEventListener("click", () => {
      const verdicts = panel.querySelector(".verdicts") ?? panel;
      verdicts.scrollIntoView({ block: "center" });
    });
  }

  /** The diagram on show: the one that was chosen if it is still there, and otherwise the first attack. */
  get shown(): Choice | undefined {
    const { attack } = this;
    return attack === undefined ? this.choice : { kind: "attack", id: attack.id };
  }

  private get attack(): Attack | undefined {
    const { choice, findings } = this;
    return findings === undefined || choice?.kind === "honest"
      ? undefined
      : (attackWith(findings.analysis, choice?.id) ?? findings.analysis.attacks[0]);
  }

  reset(choice: Choice | undefined): void {
    [this.findings, this.failure, this.choice] = [undefined, undefined, choice];
    this.panel.scrollTo(0, 0);
    this.draw();
  }

  show(findings: Findings): void {
    [this.findings, this.failure] = [findings, undefined];
    this.draw();
  }

  /** At once on an edit, so that a verdict never seems to be about a text that was not solved. */
  outdate(): void {
    if (this.findings !== undefined && this.findings.status.state !== "invalid") {
      this.show(asSolving(this.findings));
    }
  }

  fail(message: string): void {
    [this.findings, this.failure] = [undefined, message];
    this.draw();
  }

  /** Shows a diagram, and scrolls to it where the panel is below the editor. */
  bring(choice: Choice): void {
    this.choice = choice;
    this.draw();
    this.panel.scrollTo(0, 0);
    this.panel.scrollIntoView({ block: "start" });
  }

  point(line: number): void {
    this.post({ type: "cursor", line });
  }

  private draw(): void {
    const { analysis = null, status } = this.findings ?? {};
    const view = { uri: URI, title: "", analysis, attackId: this.attack?.id ?? null };
    this.post({ type: "view", view: { ...view, notice: this.failure ?? notice(status, analysis) } });
    this.point(this.editor.line);
    this.add(status);
  }

  private add(status: Status | undefined): void {
    const { words, tooltip, icon, background }: Look =
      this.failure === undefined
        ? describe(status)
        : { words: "failed", tooltip: this.failure, icon: "error", background: "error" };
    if (this.sum.textContent !== words) {
      this.sum.textContent = words;
    }
    this.sum.title = tooltip;
    this.sum.className = background ?? icon;
    this.sum.dataset.state = this.failure === undefined ? (status?.state ?? "solving") : "failed";
  }
}
