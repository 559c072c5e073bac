// Lint rules: the recommended set. The type checker knows the grammar's globals, so this leaves them to it.
import js from "@eslint/js";

export default [js.configs.recommended, { files: ["grammar.js"], rules: { "no-undef": "off" } }];
