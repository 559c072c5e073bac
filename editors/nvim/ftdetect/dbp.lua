-- Recognises protocols by their extension, in either case.

vim.filetype.add({ extension = { dbp = "dbp", DBP = "dbp" } })
