" Syntax of protocols. The server's semantic tokens refine it.

if exists('b:current_syntax')
  finish
endif

syntax iskeyword @,48-57,_,',192-255

syntax match dbpNumber /\<\d\+\>/
syntax match dbpOperator /[\^⊕=]/
syntax match dbpFunction /\<\k\+\ze\s*\%((\|\/\s*\d\)/
syntax match dbpBuiltin /\<\%(pk\|sk\|sh\|senc\|aenc\|sign\|h\|mac\)\ze\s*(/
syntax region dbpString start=/"/ end=/"\|$/
syntax region dbpString start=/[“”„]/ end=/[“”"]\|$/

" A keyword counts only at the start of a statement.
syntax match dbpKeyword /^\s*\zs\%(protocol\|function\|let\|runs\|timed\)\>/
syntax match dbpKeyword /^\s*\zs\%(fresh\|leak\)\>/ nextgroup=dbpRole skipwhite
syntax match dbpKeyword /^\s*\zsroles\>/ nextgroup=dbpRoles skipwhite
syntax match dbpKeyword /^\s*\zs\%(check\|matching\)\>/ nextgroup=dbpOptions skipwhite
syntax match dbpKeyword /^\s*\zsclaim\>/ nextgroup=dbpClaimant skipwhite
syntax match dbpKeyword /^\s*\zsenvironment\>/ nextgroup=dbpEnvironment skipwhite

syntax match dbpRole /\k\+/ contained
syntax match dbpRoles /\k\+\%(\s*,\_s*\k\+\)*/ contained contains=dbpRole transparent
syntax match dbpOptions /\k\+\%(\s*,\_s*\k\+\)*/ contained contains=dbpOption transparent
syntax keyword dbpOption mafia distance hijacking terrorist typed untyped contained
syntax match dbpClaimant /\k\+\s*:/ contained contains=dbpRole transparent nextgroup=dbpClaim skipwhite
syntax match dbpClaim /secret\>/ contained
syntax match dbpClaim /agree\>/ contained nextgroup=dbpPeer skipwhite
syntax match dbpPeer /\k\+/ contained nextgroup=dbpOn skipwhite
syntax match dbpOn /on\>/ contained

syntax match dbpLabel /^\s*\zs\%(\d\+\.\)\+/
syntax match dbpSender /\<\k\+\ze\s*\%(->\|−>\|→\)/
syntax match dbpArrow /->\|−>\|→/ nextgroup=dbpRole skipwhite

syntax region dbpEnvironment start=/{/ end=/}/ contained contains=dbpKey,dbpQuantity,dbpOperator,dbpComment
syntax match dbpKey /[[:alnum:]_.]\+\ze\s*=/ contained
syntax match dbpQuantity /\<\d[0-9_.]*\%(e[-+]\?\d\+\)\?\%(\s*\k\+\%(\/s\)\?\)\?/ contained

syntax keyword dbpTodo TODO FIXME contained
syntax region dbpComment start=+//+ end=/$/ contains=dbpTodo,@Spell
syntax region dbpComment start=+/\*+ end=+\*/+ contains=dbpTodo,@Spell

syntax sync minlines=200

highlight default link dbpArrow Operator
highlight default link dbpBuiltin Special
highlight default link dbpClaim Keyword
highlight default link dbpComment Comment
highlight default link dbpFunction Function
highlight default link dbpKey Identifier
highlight default link dbpKeyword Keyword
highlight default link dbpLabel Comment
highlight default link dbpNumber Number
highlight default link dbpOn Keyword
highlight default link dbpOperator Operator
highlight default link dbpOption Constant
highlight default link dbpPeer dbpRole
highlight default link dbpQuantity Number
highlight default link dbpRole Type
highlight default link dbpSender dbpRole
highlight default link dbpString String
highlight default link dbpTodo Todo

let b:current_syntax = 'dbp'
