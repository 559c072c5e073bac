-- Editing options for protocols.

if vim.b.did_ftplugin then
  return
end
vim.b.did_ftplugin = true

vim.bo.commentstring = "// %s"
vim.bo.comments = "s1:/*,mb:*,ex:*/,://"
vim.bo.expandtab = true
vim.bo.shiftwidth = 2
vim.bo.softtabstop = -1
-- A name may end in primes.
vim.cmd("setlocal iskeyword+=' formatoptions-=t formatoptions+=croql")
vim.b.undo_ftplugin = "setlocal commentstring< comments< expandtab< shiftwidth< softtabstop< iskeyword< formatoptions<"

-- Neovim only logs a server that it cannot find, and silence would look like "no attacks".
if vim.fn.has("nvim-0.11") == 1 and vim.bo.buftype == "" then
  local problem = require("dbp.server").problem()
  if problem then
    vim.schedule(function()
      vim.notify_once("dbp: " .. problem .. ". See :checkhealth dbp", vim.log.levels.WARN)
    end)
  end
end
