// What the server adds to the text: colours, inlay hints, and the verdicts over their statements.

import { type Range, StateEffect, StateField, type Text } from "@codemirror/state";
import { Decoration, type DecorationSet, EditorView, WidgetType } from "@codemirror/view";
import type { CodeLens, Command, InlayHint } from "vscode-languageserver-protocol";
import { button, element } from "../dom";
import type { Marks } from "../server/checker";
import { offset } from "./positions";

/** Decorations that move with the text until the next ones replace them. */
class Layer {
  private readonly replace = StateEffect.define<DecorationSet>();
  readonly extension = StateField.define<DecorationSet>({
    create: () => Decoration.none,
    update: (old, { effects, changes }) => effects.find((effect) => effect.is(this.replace))?.value ?? old.map(changes),
    provide: (field) => EditorView.decorations.from(field),
  });

  set(view: EditorView, decorations: Range<Decoration>[]): void {
    view.dispatch({ effects: this.replace.of(Decoration.set(decorations, true)) });
  }
}

/** An element that is kept for as long as its key is the same. */
class Widget extends WidgetType {
  constructor(
    private readonly key: string,
    private readonly make: () => HTMLElement,
  ) {
    super();
  }

  override eq(other: Widget): boolean {
    return this.key === other.key;
  }

  toDOM(): HTMLElement {
    return this.make();
  }
}

const marks = new Layer();
const lenses = new Layer();
export const decorations = [marks.extension, lenses.extension];

export function showMarks(view: EditorView, shown: Marks): void {
  const { doc } = view.state;
  marks.set(view, [...colours(doc, shown), ...shown.hints.map((each) => hint(doc, each))]);
}

/** Each token is five numbers: its line and column from the token before, its length, its type and its modifiers. */
function* colours(text: Text, { legend, tokens }: Marks): Iterable<Range<Decoration>> {
  const styles = legend.map((type) => Decoration.mark({ class: `token-${type}` }));
  let [line, character] = [0, 0];
  for (let at = 0; at < tokens.length; at += 5) {
    const [down = 0, along = 0, length = 0, type = 0] = tokens.slice(at, at + 4);
    line += down;
    character = (down === 0 ? character : 0) + along;
    const from = offset(text, { line, character });
    const style = styles[type];
    if (style !== undefined) {
      yield style.range(from, from + length);
    }
  }
}

function hint(text: Text, { position, label, paddingLeft }: InlayHint): Range<Decoration> {
  const words = typeof label === "string" ? label : label.map(({ value }) => value).join("");
  const widget = new Widget(words, () => element("span", paddingLeft ? "hint after" : "hint before", words));
  return Decoration.widget({ widget, side: paddingLeft ? 1 : -1 }).range(offset(text, position));
}

/** `show` gets the id of a lens's attack, or null if it has none. */
export function showLenses(view: EditorView, all: CodeLens[], show: (id: string | null) => void): void {
  const { doc } = view.state;
  const rows = new Map<number, Command[]>();
  for (const { range, command } of all) {
    const start = offset(doc, { line: range.start.line, character: 0 });
    rows.set(start, [...(rows.get(start) ?? []), ...(command ? [command] : [])]);
  }
  const lens = ({ title, arguments: given }: Command): HTMLElement => {
    const id = (given?.[1] ?? null) as string | null;
    const made = button(id === null ? "" : "attack", () => show(id), title);
    // The panel's tabs do the same, and Tab should leave the editor at once.
    made.tabIndex = -1;
    return made;
  };
  const row = ([start, commands]: [number, Command[]]): Range<Decoration> => {
    const widget = new Widget(JSON.stringify(commands), () => element("div", "lenses", ...commands.map(lens)));
    return Decoration.widget({ widget, block: true, side: -1 }).range(start);
  };
  lenses.set(view, [...rows].map(row));
}
