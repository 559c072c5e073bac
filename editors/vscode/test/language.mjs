// The grammar, under the tokeniser that VS Code uses, and the snippets, under the checker.

import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import fs from "node:fs";
import { createRequire } from "node:module";
import oniguruma from "vscode-oniguruma";
import textmate from "vscode-textmate";

const CASES = [
  ["protocol Echo", { protocol: "keyword.other" }],
  ["roles Vé, P' // two", { Vé: "entity.name.type.role", "P'": "entity.name.type.role", two: "comment.line" }],
  ["function kdf/2", { kdf: "entity.name.function", 2: "constant.numeric" }],
  ["4.2. V → P: a ⊕ b", { "4.2.": "comment.other", V: "entity.name.type", "⊕": "keyword.operator" }],
  ['V -> P: h(n1), "a // b"', { h: "support.function", n1: "variable", "// b": "string", P: "entity.name.type" }],
  ["V -> P: secret, mafia, hash(x)", { secret: "variable", mafia: "variable", hash: "entity.name.function" }],
  ["claim V: agree P on n", { agree: "keyword", P: "entity.name.type", on: "keyword" }],
  ["check mafia, distance", { distance: "constant.language" }],
  ["environment { speed = 343 m/s }", { speed: "variable.other.property", "m/s": "keyword.other.unit" }],
  ["trusted CA, V", { trusted: "keyword", CA: "entity.name.type.role" }],
  ["keys symmetric", { keys: "keyword", symmetric: "constant.language" }],
  ["counter V: atc", { counter: "keyword", V: "entity.name.type.role", atc: "variable" }],
  ["equation open(c(m), r) = 0x80", { equation: "keyword", open: "entity.name.function", "0x80": "constant.numeric" }],
  ["poll. V -> P: n", { "poll.": "entity.name.label", V: "entity.name.type" }],
  ["timed poll .. reply minus d", { poll: "entity.name.label", reply: "entity.name.label", minus: "keyword" }],
  ["timed minus d {", { timed: "keyword", minus: "keyword" }],
  ["timed {", { timed: "keyword" }],
  ["claim V after poll: injective agree P", { after: "keyword", poll: "entity.name.label", injective: "keyword" }],
  ["claim V: secret k despite sk(V) expect attack", { despite: "keyword", "expect attack": "keyword" }],
  ["check terrorist expect attack", { terrorist: "constant.language", "expect attack": "keyword" }],
  ["const -> keys: exp(counter), despite", { const: "entity.name.type", exp: "entity.name.function", despite: "variable" }],
  ["trusted -> V: expect, attack", { trusted: "entity.name.type", expect: "variable" }],
  ["equation. V -> P: n", { "equation.": "entity.name.label" }],
  ["V@left -> P@up: at", { V: "entity.name.type", left: "variable.other.property", up: "variable.other.property" }],
  ['scene "T" expect attack { left at -4 m }', { expect: "keyword", left: "variable", "-4": "constant.numeric" }],
  ['scene "T" { claimed at 4 m within 1 m }', { scene: "keyword", claimed: "keyword", within: "keyword" }],
  ["/* timed */", { timed: "comment.block" }],
];

export default function (test) {
  test("grammar", async () => {
    const wasm = createRequire(import.meta.url).resolve("vscode-oniguruma/release/onig.wasm");
    await oniguruma.loadWASM(fs.readFileSync(wasm));
    const registry = new textmate.Registry({
      onigLib: Promise.resolve(oniguruma),
      loadGrammar: async () => JSON.parse(fs.readFileSync(new URL("../syntaxes/dbp.tmLanguage.json", import.meta.url))),
    });
    const grammar = await registry.loadGrammar("source.dbp");
    for (const [line, expected] of CASES) {
      const { tokens, ruleStack } = grammar.tokenizeLine(line, textmate.INITIAL);
      assert.equal(ruleStack.depth, 1, `${line} leaves a rule open`);
      for (const [text, scope] of Object.entries(expected)) {
        const at = line.indexOf(text);
        const token = tokens.find(({ startIndex, endIndex }) => startIndex <= at && at + text.length <= endIndex);
        assert.ok(token?.scopes.at(-1).startsWith(scope), `${text} in ${line} is ${token?.scopes}, not ${scope}`);
      }
    }
  });

  test("every snippet, with its defaults, is a protocol without errors or warnings", () => {
    const snippets = JSON.parse(fs.readFileSync(new URL("../snippets.json", import.meta.url)));
    const before = {
      commitment: 'protocol "Snippet"\nroles V, P\n',
      "diffie-hellman": 'protocol "Snippet"\nroles A, B\n',
      certificate: 'protocol "Snippet"\nroles V, P, CA\n',
      "double-sided": 'protocol "Snippet"\nroles V, P\n',
      "two-anchors": 'protocol "Snippet"\nroles V, P\n',
      ultrasound: fs.readFileSync(new URL("../../test/meadows.dbp", import.meta.url), "utf8"),
    };
    for (const { prefix, body } of Object.values(snippets)) {
      const defaults = { 0: "" };
      const text = body.join("\n").replace(/\$\{(\d):([^}]*)\}|\$(\d)/g, (_, stop, value, again) => {
        return again === undefined ? (defaults[stop] = value) : defaults[again];
      });
      const input = (before[prefix] ?? "") + text;
      const { stdout } = spawnSync(process.env.DBP_BIN, ["check", "--format", "json", "--runs", "1", "-"], { input });
      assert.deepEqual(JSON.parse(stdout).files[0].diagnostics, [], prefix);
    }
  });
}
