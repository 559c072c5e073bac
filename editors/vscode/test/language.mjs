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
