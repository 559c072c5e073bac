-- Turns the language server on and defines the commands. The rest loads when it is first used.

if vim.g.loaded_dbp then
  return
end
vim.g.loaded_dbp = true

if vim.fn.has("nvim-0.11") == 0 then
  vim.notify("dbp needs Neovim 0.11 or later", vim.log.levels.WARN)
  return
end

-- A plugin manager may add this folder to the runtime path after Neovim has read the ftdetect scripts.
vim.cmd.runtime("ftdetect/dbp.lua")

local group = vim.api.nvim_create_augroup("dbp", {})

vim.api.nvim_create_autocmd({ "FileType", "BufFilePre", "BufFilePost" }, {
  group = group,
  nested = true,
  callback = function(event)
    if vim.bo[event.buf].filetype == "dbp" or package.loaded["dbp.buffer"] then
      require("dbp.buffer")[event.event == "BufFilePre" and "leave" or "settle"](event.buf)
    end
  end,
})
if vim.v.vim_did_enter == 1 then
  vim.cmd.doautoall("dbp FileType")
end

vim.lsp.enable("dbp")

vim.api.nvim_create_autocmd("LspDetach", {
  group = group,
  callback = function(event)
    local client = vim.lsp.get_client_by_id(event.data.client_id)
    if client and client.name == "dbp" then
      require("dbp.status").forget(event.buf)
    end
  end,
})

---@param name string
---@param action "attack"|"steps"|"offending"
---@param desc string
local function command(name, action, desc)
  vim.api.nvim_create_user_command(name, function(call)
    require("dbp.commands")[action](call.args ~= "" and call.args or nil, call.smods)
  end, {
    desc = desc,
    nargs = "?",
    bar = true,
    complete = function(start)
      return require("dbp.commands").complete(start)
    end,
  })
end

command("DbpAttack", "attack", "Show an attack's bundle in a split")
command("DbpSteps", "steps", "Put an attack's steps in the quickfix list")
command("DbpOffending", "offending", "Put an attack's offending messages in the quickfix list")
