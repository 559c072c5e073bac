" Syntax of the bundle that :DbpAttack shows.

if exists('b:current_syntax')
  finish
endif

syntax match DbpLifeline /│/
syntax match DbpTime /^\s*[0-9.>]\+ \%([pnuµm]\)\?s\ze [ ┃┗]/
syntax match DbpWindow /┃\|[┏┗].*/
syntax match DbpOffending /[╞<…]\?═\+[╡>…]\?/
syntax match DbpStep /^\s*\d\+\.\ze /
syntax match DbpPlace /(line\_s\+\d\+)/
syntax match DbpVerdictAttack /^\S.*: \zsattack\>.*/
syntax match DbpVerdictUnknown /^\S.*: \zsunknown\>.*/
syntax match DbpVerdictSafe /^\S.*: \zssafe\>.*/

highlight default link DbpLifeline NonText
highlight default link DbpNotice DiagnosticWarn
highlight default link DbpOffending DiagnosticError
highlight default link DbpPlace Comment
highlight default link DbpStep Identifier
highlight default link DbpTab TabLine
highlight default link DbpTabShown PmenuSel
highlight default link DbpTime Comment
highlight default link DbpVerdictAttack DiagnosticError
highlight default link DbpVerdictSafe DiagnosticOk
highlight default link DbpVerdictUnknown DiagnosticWarn
highlight default link DbpWindow DiagnosticWarn

let b:current_syntax = 'dbpattack'
