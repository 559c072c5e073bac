// The language of docs/language.md, for editors that colour, fold and indent with Tree-sitter.
// It is looser than dbp's parser, but for one rule: a line end inside a comment does not end a statement here.

/// <reference types="tree-sitter-cli/dsl" />

/**
 * No word is reserved. Tree-sitter reads a keyword as a name wherever the keyword cannot stand, so only
 * the places where both can stand need a list. These words start a statement, as a sender or a label also does.
 */
const STATEMENTS = [
  "agents",
  "anchors",
  "check",
  "claim",
  "const",
  "counter",
  "environment",
  "equation",
  "fresh",
  "function",
  "keys",
  "knows",
  "leak",
  "let",
  "matching",
  "private",
  "protocol",
  "roles",
  "runs",
  "scene",
  "timed",
  "trusted",
];

/** What a PDF slips into pasted text, and dbp reads as nothing. */
const INVISIBLE = "\\u00ad\\u200b-\\u200e\\u2060-\\u2064\\ufeff";
const WIDE_SPACE = "\\u00a0\\u1680\\u2000-\\u200a\\u202f\\u205f\\u3000";
const DASH = "[-−‐‑–—]";
const DIGITS = `[0-9][0-9${INVISIBLE}]*`;
const DOTTED = `${DIGITS}(\\.${DIGITS})*`;

export default grammar({
  name: "dbp",

  // A line end is a blank wherever a statement cannot end, which is how one goes on after a comma or in parentheses.
  extras: ($) => [new RegExp(`[\\s${WIDE_SPACE}${INVISIBLE}]`), $.comment],

  word: ($) => $.identifier,

  supertypes: ($) => [$._term],

  rules: {
    source_file: ($) =>
      seq(repeat(choice(seq($._statement, $._line_end), $._block)), optional($._statement)),

    _line_end: () => /[\r\n]/,

    _statement: ($) =>
      choice(
        $.protocol,
        $.roles,
        $.trusted,
        $.anchors,
        $.constants,
        $.values,
        $.functions,
        $.abbreviation,
        $.equation,
        $.knows,
        $.message,
        $.window,
        $.leak,
        $.check,
        $.claim,
        $.runs,
        $.option,
      ),

    _block: ($) => choice($.timed_block, $.environment, $.scene),

    // Declarations

    protocol: ($) => seq("protocol", field("title", choice($.string, $.identifier))),

    roles: ($) => seq("roles", list($._role)),

    trusted: ($) => seq("trusted", list($._role)),

    anchors: ($) => seq("anchors", field("owner", $._role), ":", list($._anchor)),

    constants: ($) => seq("const", list(field("name", $.identifier))),

    values: ($) =>
      seq(
        field("kind", choice("fresh", "private", "counter")),
        field("owner", $._role),
        ":",
        list(field("name", $.identifier)),
      ),

    functions: ($) => seq("function", list($.signature)),

    signature: ($) => seq(field("name", $.identifier), "/", field("arity", $._signed)),

    abbreviation: ($) =>
      seq("let", list(field("name", $.identifier)), optional(field("parameters", $.parameters)), "=", list($._term)),

    parameters: ($) => seq("(", optional(list($.identifier)), ")"),

    equation: ($) => seq("equation", field("left", $._term), "=", list(field("right", $._term))),

    knows: ($) => seq("knows", $._role, ":", list($._term)),

    // Messages and windows

    message: ($) =>
      seq(
        optional(field("label", $.label)),
        field("sender", alias(firstWord($), $.role)),
        optional(seq("@", field("sender_anchor", $._anchor))),
        $._arrow,
        field("receiver", $._role),
        optional(seq("@", field("receiver_anchor", $._anchor))),
        ":",
        list($._term),
      ),

    label: ($) => choice($._numbered_label, seq(alias(firstWord($), $.label_name), ".")),

    _numbered_label: () => new RegExp(`${DOTTED}\\.`),

    _arrow: () => alias(new RegExp(`[→⟶➝➔➜]|${DASH}[${INVISIBLE}]*[>→]`), "->"),

    timed_block: ($) => seq("timed", optional($.delay), block($, $._statement)),

    window: ($) =>
      seq(
        "timed",
        field("request", choice($._reference, alias("minus", $.label_name))),
        "..",
        field("response", $._reference),
        optional($.delay),
      ),

    _reference: ($) => alias(choice($.identifier, $.number), $.label_name),

    delay: ($) => seq("minus", $.identifier),

    leak: ($) => seq("leak", $._role, ":", list($._term)),

    // What to check

    check: ($) => seq("check", list(alias($.identifier, $.fraud)), optional($.expectation)),

    claim: ($) =>
      seq(
        "claim",
        field("claimant", $._role),
        optional(seq("after", field("after", $._reference))),
        ":",
        choice($.secrecy, $.agreement),
        optional($.expectation),
      ),

    secrecy: ($) => seq("secret", list($._term), optional($.despite)),

    agreement: ($) =>
      seq(
        optional("injective"),
        "agree",
        field("peer", $._role),
        optional(seq("on", list($._term))),
        optional($.despite),
      ),

    despite: ($) => seq("despite", list($._term)),

    expectation: () => seq("expect", "attack"),

    runs: ($) => seq("runs", $._signed),

    option: ($) => seq(field("key", choice("matching", "keys", "agents")), field("value", alias($.identifier, $.mode))),

    // The environment

    environment: ($) => seq("environment", block($, $.setting)),

    setting: ($) => seq(field("key", $.identifier), "=", field("value", $.quantity)),

    quantity: ($) => seq($._signed, optional($.unit)),

    unit: ($) => seq($.identifier, repeat(seq("/", $.identifier))),

    _signed: ($) => seq(optional(alias(new RegExp(DASH), "-")), $.number),

    // Scenes

    scene: ($) =>
      seq("scene", field("title", choice($.string, $.identifier)), optional($.expectation), block($, $.placement)),

    // An anchor or a role that is called `attacker` or `claimed` has the tree of the keyword.
    placement: ($) =>
      seq(
        choice("attacker", "claimed", seq("dishonest", $._role), $._party),
        "at",
        list(field("coordinate", $.quantity)),
        optional(seq("within", field("radius", $.quantity))),
      ),

    _party: ($) => alias(choice($.identifier, "dishonest"), $.party),

    // Terms

    _term: ($) => choice($.identifier, $.string, $.number, $.call, $.tuple, $.xor),

    call: ($) => seq(field("function", $.identifier), field("arguments", $.arguments)),

    arguments: ($) => seq("(", optional(list($._term)), ")"),

    tuple: ($) => seq("(", list($._term), ")"),

    xor: ($) => prec.left(seq($._term, alias(/[\^⊕⨁]/, "^"), $._term)),

    // Words

    _role: ($) => alias($.identifier, $.role),

    _anchor: ($) => alias($.identifier, $.anchor),

    identifier: () => new RegExp(`[\\p{XID_Start}_][\\p{XID_Continue}₀-₉${INVISIBLE}]*['’′″]*`, "u"),

    number: () => token(choice(new RegExp(`${DOTTED}([eE][-+−]?${DIGITS})?`), /0[xX][0-9a-fA-F]+/)),

    // A string ends at a quote of the style that opened it, or failing that at any double quote.
    string: () => token(choice(/"[^"\r\n]*"/, /[“”„][^“”\r\n]*”/, /["“”„][^"“”\r\n]*["“”]/)),

    comment: () => token(choice(/\/\/[^\r\n]*/, /\/\*[^*]*\*+([^/*][^*]*\*+)*\//)),
  },
});

/**
 * @param {GrammarSymbols<"identifier">} $
 * @returns {Rule} a name at the start of a statement
 */
function firstWord($) {
  return choice($.identifier, ...STATEMENTS);
}

/**
 * @param {RuleOrLiteral} item
 * @returns {Rule} one or more of them, with commas between
 */
function list(item) {
  return seq(item, repeat(seq(",", item)));
}

/**
 * @param {GrammarSymbols<"_line_end">} $
 * @param {RuleOrLiteral} line
 * @returns {Rule} any number of such lines, in braces
 */
function block($, line) {
  return seq("{", repeat(seq(line, $._line_end)), optional(line), "}");
}
