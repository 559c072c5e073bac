// Turns a view into elements. Text goes in as text nodes, never as markup.

import { type Analysis, attackWith, type Choice, type Result, type Step, type View } from "../src/protocol";

type Choose = (choice: Choice) => void;

export function render({ analysis, attackId }: View, choose: Choose): Node[] {
  if (analysis === null) {
    return [];
  }
  const attack = attackWith(analysis, attackId);
  const svg = (attack ?? analysis.honest)?.svg;
  const map = analysis.results.find(({ id }) => id === attackId)?.map;
  const verdicts = analysis.results.map((result) => verdict(analysis, result, choose));
  return [
    element("nav", "", element("h1", "", analysis.protocol), ...tabs(analysis, attackId, choose)),
    ...(attack === undefined ? [] : [element("p", "lead", ...sentence(attack.summary))]),
    ...[map, svg].filter((drawing) => drawing !== undefined).map(figure),
    ...section("Offending messages", "ol", "offending", attack?.offending.map(linked)),
    ...section("Step by step", "ol", "steps", attack?.steps.map(linked)),
    ...section("Verdicts", "ul", "verdicts", verdicts),
  ];
}

export function element(tag: string, className: string, ...children: (Node | string)[]): HTMLElement {
  const made = document.createElement(tag);
  made.className = className;
  made.append(...children);
  return made;
}

/** A sentence with its terms, which the server puts between backticks, set as code. A constant may hold a backtick. */
export function sentence(text: string): (Node | string)[] {
  const pieces = text.split(/`((?:"[^"]*"|[^`"])+)`/);
  return pieces.map((piece, index) => (index % 2 === 0 ? piece : element("code", "", piece)));
}

function section(title: string, tag: "ol" | "ul", className: string, items: Node[] = []): Node[] {
  return items.length === 0 ? [] : [element("h2", "", title), element(tag, className, ...items)];
}

/** One button for each diagram: the attacks, then the honest run. One without an assumption has its own while on show. */
function tabs({ attacks, assumed = [], honest }: Analysis, attackId: string | null, choose: Choose): Node[] {
  const tab = (label: string, choice: Choice): Node => {
    const button = element("button", choice.kind, label);
    button.setAttribute("aria-pressed", String((choice.kind === "attack" ? choice.id : null) === attackId));
    button.addEventListener("click", () => choose(choice));
    return button;
  };
  const shown = [...attacks, ...assumed.filter(({ id }) => id === attackId)];
  const buttons = shown.map(({ id, name }) => tab(name, { kind: "attack", id }));
  return honest === null ? buttons : [...buttons, tab("honest run", { kind: "honest" })];
}

function figure(source: string): Node {
  const svg = new DOMParser().parseFromString(source, "image/svg+xml").documentElement;
  for (const arrow of svg.querySelectorAll("[data-line]")) {
    arrow.setAttribute("role", "link");
  }
  dropHeading(svg);
  const frame = element("figure", "", svg);
  frame.style.setProperty("--natural-width", `${svg.getAttribute("width") ?? 0}px`);
  return frame;
}

/** The page has the title and the summary as text that wraps, so the chart starts at its first zone. */
function dropHeading(svg: Element): void {
  const number = (from: Element | null, name: string): number => Number(from?.getAttribute(name) ?? 0);
  const top = Math.max(0, number(svg.querySelector(".dbp-zone"), "y") - 4);
  for (const text of svg.querySelectorAll(".dbp-title, .dbp-summary")) {
    if (number(text, "y") < top) {
      text.remove();
    }
  }
  const height = number(svg, "height") - top;
  svg.setAttribute("viewBox", `0 ${top} ${number(svg, "width")} ${height}`);
  svg.setAttribute("height", String(height));
}

function linked({ text, range }: Step): Node {
  const line = String(range.start.line + 1);
  const item = element("li", "", ...sentence(text), " ", element("span", "place", `line ${line}`));
  item.dataset.line = line;
  item.tabIndex = 0;
  return item;
}

function verdict(analysis: Analysis, result: Result, choose: Choose): Node {
  const look = result.expected ? `${result.verdict} expected` : result.verdict;
  const item = element("li", look, element("strong", "", ...sentence(result.label)));
  item.append(element("span", "summary", ...sentence(result.summary)));
  // The map of an attack stands above its chart.
  if (result.map !== undefined && result.verdict !== "attack") {
    item.append(figure(result.map));
  }
  for (const { id, name } of analysis.assumed?.filter(({ id }) => result.attacks.includes(id)) ?? []) {
    const button = element("button", "", `Show ${name}`);
    button.addEventListener("click", () => {
      choose({ kind: "attack", id });
      item.closest("main")?.scrollIntoView();
    });
    item.append(button);
  }
  return item;
}
