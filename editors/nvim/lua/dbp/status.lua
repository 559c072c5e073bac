-- Keeps `b:dbp_status`, the code lenses and the open bundle in step with the server.

local server = require("dbp.server")

local M = {}

--- The parameters of `dbp/status`.
---@class dbp.Status
---@field uri string
---@field state "solving"|"done"|"stale"|"invalid"
---@field attacks integer
---@field unknown integer
---@field safe integer

local UNFINISHED = { solving = "solving", stale = "out of date", invalid = "errors" }

---@param status dbp.Status
---@return string
local function describe(status)
  if status.state ~= "done" then
    return UNFINISHED[status.state] or status.state
  elseif status.attacks > 0 then
    return ("%d attack%s"):format(status.attacks, status.attacks == 1 and "" or "s")
  elseif status.unknown > 0 then
    return ("%d unknown"):format(status.unknown)
  end
  return status.safe > 0 and "safe" or "nothing to check"
end

---@param client vim.lsp.Client
---@param buffer integer
local function refresh_lenses(client, buffer)
  -- From 0.12 on, Neovim keeps lenses up to date by itself once they are enabled.
  local enable = vim.tbl_get(vim.lsp.codelens, "enable")
  if not enable then
    -- `codelens.refresh` does nothing while an earlier request is out, and so could miss the final verdict.
    client:request("textDocument/codeLens", server.params(buffer), vim.lsp.codelens.on_codelens, buffer)
  elseif not vim.b[buffer].dbp_status then
    enable(true, { bufnr = buffer })
  end
end

--- Neovim and the server may escape different characters of one path.
---@param buffer integer
---@param uri string
---@return boolean
local function is_at(buffer, uri)
  local function plain(address)
    return (vim.uri_decode(address):gsub("/$", ""))
  end
  return plain(vim.uri_from_bufnr(buffer)) == plain(uri)
end

---@param status dbp.Status
---@param client_id integer
function M.changed(status, client_id)
  local client = vim.lsp.get_client_by_id(client_id)
  if not client then
    return
  end
  for buffer in pairs(client.attached_buffers) do
    if vim.api.nvim_buf_is_loaded(buffer) and is_at(buffer, status.uri) then
      refresh_lenses(client, buffer)
      vim.b[buffer].dbp_status = describe(status)
      require("dbp.view").refresh(buffer)
    end
  end
  vim.cmd("redrawstatus!")
end

--- Drops the verdicts of a server that has gone, so that "safe" does not outlive it.
---@param buffer integer
function M.forget(buffer)
  vim.b[buffer].dbp_status = nil
  -- The client counts as attached until this event is over.
  vim.schedule(function()
    require("dbp.view").refresh(buffer)
  end)
end

return M
