; Helix reads @indent and @outdent, and Zed @indent and @end.

(_ "{" "}" @outdent @end) @indent
(_ "(" ")" @outdent @end) @indent
