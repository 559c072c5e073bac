// The texts that a visitor can pick from, and which one is open. To edit a protocol of the library or of a link
// starts a draft of its own, so that no draft is ever written over by another.

/** Under each of these keys the browser keeps one draft. The rest of the key is when it was started. */
const DRAFT = "dbp.draft.";
const LAST_OPEN = "dbp.open";
const LINK = "link";
const BLANK: Entry = { key: "blank", label: "New protocol", text: 'protocol "Untitled"\n\nroles V, P\n' };
const FIRST_VISIT = "p1-echo.dbp";

export interface Entry {
  key: string;
  label: string;
  text: string;
}

const library: Entry[] = BUILT.library.map(({ file, title, text }) => ({
  key: file,
  label: `${file.replace(/\.dbp$/, "")}: ${title}`,
  text,
}));

export class Shelf {
  /** As it was opened or last kept. */
  current: Entry = BLANK;
  private linked: Entry[] = [];

  get isDraft(): boolean {
    return this.current.key.startsWith(DRAFT);
  }

  groups(): [string, Entry[]][] {
    return [
      ["Yours", [BLANK, ...this.drafts()]],
      ["From a link", this.linked],
      ["Library", library],
    ];
  }

  /** Opens the text with this key. Without one, or if it is gone, opens what was open last. */
  open(key: string | null): void {
    const entries = this.entries();
    const found = [key, stored(LAST_OPEN), FIRST_VISIT].map((wanted) => entries.find((entry) => entry.key === wanted));
    this.current = found.find((entry) => entry !== undefined) ?? BLANK;
    if (this.current.key !== LINK) {
      store(LAST_OPEN, this.current.key);
    }
  }

  /** Opens the text of a link, under its own name if it is here already. */
  receive(text: string): void {
    this.linked = [];
    const known = this.entries().find((entry) => entry.text === text);
    this.linked = known ? [] : [{ key: LINK, label: titleOf(text), text }];
    this.open(known?.key ?? LINK);
  }

  /** Keeps an edit of the open text, and says whether the browser took it. */
  keep(text: string): boolean {
    // If another tab has changed this draft, each tab keeps its own.
    const isOwn = this.isDraft && stored(this.current.key) === this.current.text;
    const key = isOwn ? this.current.key : `${DRAFT}${Date.now()}`;
    if (!store(key, text)) {
      return false;
    }
    this.current = draft(key, text);
    store(LAST_OPEN, key);
    return true;
  }

  discard(): void {
    store(this.current.key, null);
    this.open(null);
  }

  private entries(): Entry[] {
    return this.groups().flatMap(([, entries]) => entries);
  }

  private drafts(): Entry[] {
    const keys = attempt(() => Object.keys(localStorage), []).filter((key) => key.startsWith(DRAFT));
    return keys.sort().reverse().map((key) => draft(key, stored(key) ?? ""));
  }
}

function draft(key: string, text: string): Entry {
  const started = new Date(Number(key.slice(DRAFT.length)));
  const when = started.toLocaleString(undefined, { dateStyle: "medium", timeStyle: "short" });
  return { key, text, label: `${titleOf(text)} (draft of ${when})` };
}

/** Good enough for a label, and needs no server. */
export function titleOf(text: string): string {
  return /^protocol[ \t]+"?([^"\n]{1,60})/m.exec(text)?.[1] ?? "Untitled";
}

function stored(key: string): string | null {
  return attempt(() => localStorage.getItem(key), null);
}

function store(key: string, value: string | null): boolean {
  return attempt(() => {
    if (value === null) {
      localStorage.removeItem(key);
    } else {
      localStorage.setItem(key, value);
    }
    return true;
  }, false);
}

/** A browser's storage may be full, or switched off. */
function attempt<T>(use: () => T, otherwise: T): T {
  try {
    return use();
  } catch {
    return otherwise;
  }
}
