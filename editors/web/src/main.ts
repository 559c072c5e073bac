// The playground: joins the editor, the servers, the panel and the toolbar.

import type { Choice } from "../../vscode/src/protocol";
import { part } from "./dom";
import { connect } from "./editor/client";
import { showLenses, showMarks } from "./editor/decorations";
import { Editor } from "./editor/editor";
import { readLink, writeLink } from "./link";
import { Problems } from "./problems";
import { Results } from "./results";
import { Checker } from "./server/checker";
import { Shelf, titleOf } from "./shelf";

const picker = part("picker", HTMLSelectElement);
const banner = part("banner", HTMLElement);
const discard = part("discard", HTMLButtonElement);

const shelf = new Shelf();
const editor: Editor = new Editor(part("editor", HTMLElement), {
  edited,
  moved: (line) => results.point(line),
  fix: (line) => problems.focus(line),
});
const problems = new Problems(part("problems", HTMLElement), editor);
const results = new Results(part("panel", HTMLElement), part("status", HTMLElement), editor);
const checker = new Checker(() => editor.text, {
  marks: (marks) => showMarks(editor.view, marks),
  findings(findings) {
    editor.underline(findings.diagnostics);
    showLenses(editor.view, findings.lenses, (id) => results.bring(choiceOf(id)));
    problems.show(findings.diagnostics);
    results.show(findings);
  },
  fixes: (fixes, searching) => problems.offer(fixes, searching),
  setback: (what, { message }) => tell(`${what} stopped: ${message}`, "alert"),
  settled() {
    setBusy(false);
    problems.settle();
  },
  failure({ message }) {
    setBusy(false);
    editor.underline([]);
    showLenses(editor.view, [], () => undefined);
    problems.clear();
    results.fail(message);
  },
});
let client: ReturnType<typeof connect> | undefined;
let isKept = true;

/** How a link names the honest run. */
const HONEST = "honest";

function choiceOf(id: string | null): Choice {
  return id === null || id === HONEST ? { kind: "honest" } : { kind: "attack", id };
}

/** Shows the shelf's current text. */
function open(choice?: Choice): void {
  isKept = true;
  editor.open(shelf.current.text, (client ??= connect(checker)));
  problems.clear();
  results.reset(choice);
  setBusy(true);
  checker.opened();
  list();
}

function edited(): void {
  const before = shelf.current;
  leaveLink();
  isKept = shelf.keep(editor.text);
  tell(isKept ? "" : "This browser did not keep your draft. Download it, or copy a link, before you leave.", "alert");
  if (shelf.current.label !== before.label || shelf.current.key !== before.key) {
    list();
  }
  problems.outdate();
  results.outdate();
  setBusy(true);
  checker.edited();
}

/** Whether a worker is at work, for the line under the toolbar. */
function setBusy(busy: boolean): void {
  document.body.classList.toggle("busy", busy);
}

function list(): void {
  const groups = shelf.groups().filter(([, entries]) => entries.length > 0);
  picker.replaceChildren(
    ...groups.map(([label, entries]) => {
      const group = Object.assign(document.createElement("optgroup"), { label });
      group.append(...entries.map((entry) => new Option(entry.label, entry.key)));
      return group;
    }),
  );
  picker.value = shelf.current.key;
  discard.hidden = !shelf.isDraft;
  document.title = `${titleOf(shelf.current.text)} · dbp playground`;
}

function tell(message: string, kind: "alert" | "news" = "news"): void {
  if (banner.textContent !== message) {
    banner.textContent = message;
  }
  banner.className = kind;
}

/** The address names the text only until that changes. */
function leaveLink(): void {
  if (location.hash !== "") {
    history.replaceState(null, "", location.pathname + location.search);
  }
}

async function followAddress(): Promise<void> {
  tell("");
  try {
    if (location.hash !== "") {
      const { text, show } = await readLink(location.hash);
      shelf.receive(text);
      open(show === null ? undefined : choiceOf(show));
    }
  } catch (error) {
    tell(`${(error as Error).message} The protocol below is not the link's.`, "alert");
  }
  if (client === undefined) {
    shelf.open(null);
    open();
  }
}

async function share(): Promise<void> {
  const { shown } = results;
  const show = shown === undefined ? null : shown.kind === "attack" ? shown.id : HONEST;
  history.replaceState(null, "", await writeLink({ text: editor.text, show }));
  try {
    await navigator.clipboard.writeText(location.href);
    tell("Link copied. It holds the whole text, and opens at the diagram on show.");
  } catch {
    tell("The link is in the address bar. It holds the whole text, and opens at the diagram on show.");
  }
}

function download(): void {
  const name = titleOf(editor.text).toLowerCase().replace(/[^\p{L}\p{N}]+/gu, "-").replace(/^-|-$/g, "");
  const href = URL.createObjectURL(new Blob([editor.text], { type: "application/octet-stream" }));
  Object.assign(document.createElement("a"), { href, download: `${name || "protocol"}.dbp` }).click();
  URL.revokeObjectURL(href);
}

function onClick(id: string, act: () => void): void {
  part(id, HTMLButtonElement).addEventListener("click", act);
}

function mayLeave(): boolean {
  return isKept || confirm("This browser did not keep your draft. Leave it, and lose it?");
}

function pick(choose: () => void): void {
  leaveLink();
  tell("");
  choose();
  open();
}

picker.addEventListener("change", () => (mayLeave() ? pick(() => shelf.open(picker.value)) : list()));
onClick("format", () => editor.format());
onClick("download", download);
onClick("share", () => void share().catch((error: unknown) => tell((error as Error).message, "alert")));
onClick("help", () => part("about", HTMLDialogElement).showModal());
onClick("discard", () => {
  if (confirm(`Delete ${shelf.current.label}?`)) {
    pick(() => shelf.discard());
    picker.focus();
  }
});
addEventListener("hashchange", () => void (mayLeave() && followAddress()));
addEventListener("beforeunload", (event) => {
  if (!isKept) {
    event.preventDefault();
  }
});
void followAddress();
