-- Shows the verdicts at each window and claim.

local server = require("dbp.server")

local M = {}

local namespace = vim.api.nvim_create_namespace("dbp.lenses")
--- What is left of 80 columns beside a sign column.
local WIDTH = 78
local SEPARATOR = " | "

--- The titles on as few lines as they fit.
---@param titles string[]
---@return [string, string][][]
local function rows(titles)
  local all, width = {}, math.huge
  for _, title in ipairs(titles) do
    width = width + #SEPARATOR + vim.api.nvim_strwidth(title)
    if width > WIDTH then
      all[#all + 1], width = {}, vim.api.nvim_strwidth(title)
    else
      table.insert(all[#all], { SEPARATOR, "LspCodeLensSeparator" })
    end
    table.insert(all[#all], { title, "LspCodeLens" })
  end
  return all
end

--- One verdict stands beside its statement. Several would run off the screen there, so they stand above it.
---@param buffer integer
---@param lenses lsp.CodeLens[]
local function draw(buffer, lenses)
  ---@type table<integer, string[]>
  local by_line = {}
  for _, lens in ipairs(lenses) do
    local line = lens.range.start.line
    by_line[line] = vim.list_extend(by_line[line] or {}, { lens.command and lens.command.title })
  end
  M.clear(buffer)
  for line, titles in pairs(by_line) do
    local look = #titles > 1 and { virt_lines = rows(titles), virt_lines_above = true }
      or { virt_text = rows(titles)[1], hl_mode = "combine" }
    if line < vim.api.nvim_buf_line_count(buffer) then
      vim.api.nvim_buf_set_extmark(buffer, namespace, line, 0, look)
    end
  end
end

---@param buffer integer
function M.clear(buffer)
  if vim.api.nvim_buf_is_loaded(buffer) then
    vim.api.nvim_buf_clear_namespace(buffer, namespace, 0, -1)
  end
end

---@param client vim.lsp.Client
---@param buffer integer
function M.refresh(client, buffer)
  -- From 0.12 on, Neovim draws lenses above their lines, and keeps them up to date once they are enabled.
  local enable = vim.tbl_get(vim.lsp.codelens, "enable")
  if enable then
    if not vim.b[buffer].dbp_status then
      enable(true, { bufnr = buffer })
    end
    return
  end
  client:request("textDocument/codeLens", server.params(buffer), function(_, lenses)
    if vim.api.nvim_buf_is_loaded(buffer) and server.client(buffer) == client then
      vim.lsp.codelens.save(lenses, buffer, client.id)
      draw(buffer, lenses or {})
    end
  end, buffer)
end

return M
