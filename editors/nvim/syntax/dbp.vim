" Syntax of protocols. The server's semantic tokens refine it.

if exists('b:current_syntax')
  finish
endif

syntax iskeyword @,48-57,_,',192-255

syntax match dbpNumber /\<\%(0[xX]\x\+\|\d\+\)\>/
syntax match dbpOperator /[\^⊕=@]\|\.\./
syntax match dbpFunction /\<\k\+\ze\s*\%((\|\/\s*\d\)/
syntax match dbpBuiltin /\<\%(pk\|sk\|sh\|senc\|aenc\|sign\|h\|mac\)\ze\s*(/
" A file may declare `exp` itself, so it is left to the server to say that it is the built-in.
syntax region dbpString start=/"/ end=/"\|$/
syntax region dbpString start=/[“”„]/ end=/[“”"]\|$/

" A keyword counts only at the start of a statement, and not as a sender or a label.
syntax match dbpKeyword /^\s*\zs\%(protocol\|function\|equation\|const\|let\|runs\)\>/
syntax match dbpKeyword /^\s*\zs\%(fresh\|private\|counter\|knows\|leak\|anchors\)\ze\s\+\k/ nextgroup=dbpRole skipwhite
syntax match dbpKeyword /^\s*\zs\%(roles\|trusted\)\ze\s\+\k/ nextgroup=dbpRoles skipwhite
syntax match dbpKeyword /^\s*\zs\%(check\|matching\|keys\|agents\)\ze\s\+\k/ nextgroup=dbpOptions skipwhite
syntax match dbpKeyword /^\s*\zsclaim\>/ nextgroup=dbpClaimant skipwhite
syntax match dbpKeyword /^\s*\zstimed\>/ nextgroup=dbpEnds,dbpMinus skipwhite
syntax match dbpKeyword /^\s*\zsenvironment\>/ nextgroup=dbpEnvironment skipwhite
syntax match dbpKeyword /^\s*\zsscene\ze\s\+[^ \t−→-]/ nextgroup=dbpSceneHead skipwhite

syntax match dbpRole /\k\+/ contained
syntax match dbpRoles /\k\+\%(\s*,\_s*\k\+\)*/ contained contains=dbpRole transparent
syntax match dbpOptions /\k\+\%(\s*,\_s*\k\+\)*/ contained contains=dbpOption transparent
syntax keyword dbpOption mafia distance hijacking terrorist typed untyped symmetric directed any distinct contained
syntax match dbpClaimant /\k\+/ contained nextgroup=dbpAfter,dbpColon skipwhite
syntax match dbpAfter /after\>/ contained nextgroup=dbpAfterLabel skipwhite
syntax match dbpAfterLabel /\k\+/ contained nextgroup=dbpColon skipwhite
syntax match dbpColon /:/ contained nextgroup=dbpClaim skipwhite
syntax match dbpClaim /secret\>/ contained nextgroup=dbpSecret skipwhite
syntax match dbpClaim /\%(injective\s\+\)\?agree\>/ contained nextgroup=dbpPeer skipwhite
syntax match dbpSecret /despite\>/ contained
syntax match dbpPeer /\k\+/ contained nextgroup=dbpOn skipwhite
syntax match dbpOn /on\>/ contained
" These follow a term, where no name could stand.
syntax match dbpClause /\%(\%(\k\|[)"”]\)\s\+\)\@8<=\%(despite\ze\s\+[^ \t/^,]\|expect\s\+attack\>\)/
syntax match dbpMinus /minus\>/ contained
syntax match dbpEnds /\k\+\s*\.\.\s*\k*/ contained contains=dbpLabelUse,dbpOperator transparent
      \ nextgroup=dbpMinus skipwhite
syntax match dbpLabelUse /\k\+/ contained

syntax match dbpLabel /^\s*\zs\%(\%(\d\+\.\)\+\|\k\+\.\.\@!\)/
syntax match dbpSender /\<\k\+\ze\s*\%(->\|−>\|→\|@\)/
syntax match dbpAnchor /@\s*\k\+/ contains=dbpOperator
syntax match dbpArrow /->\|−>\|→/ nextgroup=dbpRole skipwhite
" A name that goes on a statement from the line above is no keyword either.
syntax match dbpContinued /^\s*\zs\k\+\ze\s*\%([,)^⊕]\)/

syntax region dbpEnvironment start=/{/ end=/}/ contained contains=dbpKey,dbpQuantity,dbpOperator,dbpComment
syntax match dbpKey /[[:alnum:]_.]\+\ze\s*=/ contained
syntax match dbpQuantity /\<\d[0-9_.]*\%(e[-+]\?\d\+\)\?\%(\s*\k\+\%(\/s\)\?\)\?/ contained

syntax match dbpSceneHead /\%("[^"]*"\|[^{"]\)*\ze{/ contained contains=dbpString,dbpClause transparent nextgroup=dbpScene
syntax region dbpScene start=/{/ end=/}/ contained contains=dbpPlaced,dbpPlacing,dbpQuantity,dbpComment
syntax match dbpPlacing /\<\%(at\|within\)\ze\s\+[-−0-9]\|\<\%(claimed\|attacker\|dishonest\)\>/ contained
syntax match dbpPlaced /\<\%(\%(claimed\|attacker\)\>\)\@!\k\+\ze\s\+at\s\+[-−0-9]/ contained

syntax keyword dbpTodo TODO FIXME contained
syntax region dbpComment start=+//+ end=/$/ contains=dbpTodo,@Spell
syntax region dbpComment start=+/\*+ end=+\*/+ contains=dbpTodo,@Spell

syntax sync minlines=200

highlight default link dbpAfter Keyword
highlight default link dbpAfterLabel dbpLabelUse
highlight default link dbpAnchor Identifier
highlight default link dbpArrow Operator
highlight default link dbpBuiltin Special
highlight default link dbpClaim Keyword
highlight default link dbpClaimant dbpRole
highlight default link dbpClause Keyword
highlight default link dbpComment Comment
highlight default link dbpFunction Function
highlight default link dbpKey Identifier
highlight default link dbpKeyword Keyword
highlight default link dbpLabel Comment
highlight default link dbpLabelUse Label
highlight default link dbpMinus Keyword
highlight default link dbpNumber Number
highlight default link dbpOn Keyword
highlight default link dbpOperator Operator
highlight default link dbpOption Constant
highlight default link dbpPeer dbpRole
highlight default link dbpPlaced Identifier
highlight default link dbpPlacing Keyword
highlight default link dbpQuantity Number
highlight default link dbpRole Type
highlight default link dbpSender dbpRole
highlight default link dbpString String
highlight default link dbpTodo Todo
highlight default link @lsp.type.label.dbp Label

let b:current_syntax = 'dbp'
