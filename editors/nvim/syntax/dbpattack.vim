" Syntax of the bundle that :DbpAttack shows.

if exists('b:current_syntax')
  finish
endif

syntax match DbpLifeline /│/
syntax match DbpTime /^\s*[0-9.>+-]\+ \%([pnuµm]\)\?s\ze [ ┃┗]/
syntax match DbpWindow /┃\|[┏┗].*/
syntax match DbpOffending /[╞<…]\?═\+[╡>…]\?/
syntax match DbpVerdictAttack /: \zsattack\>\%( (.*\|$\)/ contained
syntax match DbpVerdictUnknown /: \zsunknown\>\%( (.*\|$\)/ contained
syntax match DbpVerdictSafe /: \zssafe\>\%( (.*\|$\)/ contained
" Only in sentences: hiding a backtick of the chart would bend its lifelines.
syntax match DbpSentence /^\%(- \|\d\+\. \|\a\).*/ contains=DbpTerm,DbpStep,DbpPlace,DbpVerdict.*
syntax region DbpTerm matchgroup=DbpPlace start=/`/ skip=/"[^"]*"/ end=/`/ oneline contained concealends
syntax match DbpStep /^\d\+\.\ze / contained
syntax match DbpPlace /(line \d\+)$/ contained

highlight default link DbpLifeline NonText
highlight default link DbpNotice DiagnosticWarn
highlight default link DbpOffending DiagnosticError
highlight default link DbpPlace Comment
highlight default link DbpStep Identifier
highlight default link DbpTab TabLine
highlight default link DbpTabShown PmenuSel
highlight default link DbpTerm Special
highlight default link DbpTime Comment
highlight default link DbpVerdictAttack DiagnosticError
highlight default link DbpVerdictSafe DiagnosticOk
highlight default link DbpVerdictUnknown DiagnosticWarn
highlight default link DbpWindow DiagnosticWarn

let b:current_syntax = 'dbpattack'
