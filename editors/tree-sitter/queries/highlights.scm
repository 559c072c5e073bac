; Where two patterns capture one node, the later wins.

(identifier) @variable
[(role) (anchor) (party)] @type
(string) @string
(number) @number @constant.numeric
(comment) @comment
[(label) (label_name)] @label
[(fraud) (mode)] @constant.builtin

(constants name: (identifier) @constant)
(parameters (identifier) @variable.parameter)
(setting key: (identifier) @property @variable.other.member)
(unit (identifier) @type.builtin)

(signature name: (identifier) @function)
(abbreviation name: (identifier) @function parameters: (_))
(call function: (identifier) @function)
((call function: (identifier) @function.builtin)
  (#any-of? @function.builtin "pk" "sk" "sh" "senc" "aenc" "sign" "h" "mac" "exp"))

[
  "after"
  "agents"
  "agree"
  "anchors"
  "at"
  "attack"
  "attacker"
  "check"
  "claim"
  "claimed"
  "const"
  "counter"
  "despite"
  "dishonest"
  "environment"
  "equation"
  "expect"
  "fresh"
  "function"
  "injective"
  "keys"
  "knows"
  "leak"
  "let"
  "matching"
  "minus"
  "on"
  "private"
  "protocol"
  "roles"
  "runs"
  "scene"
  "secret"
  "timed"
  "trusted"
  "within"
] @keyword

["->" "^" "=" ".." "-" "@"] @operator
["," ":" "/"] @punctuation.delimiter
["(" ")" "{" "}"] @punctuation.bracket
