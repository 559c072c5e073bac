-- Keeps `b:dbp_status`, the code lenses and the open bundle in step with the server.

local lenses = require("dbp.lenses")

local M = {}

--- The parameters of `dbp/status`.
---@class dbp.Status
---@field uri string
---@field state "solving"|"done"|"stale"|"invalid"
---@field attacks integer
---@field expected? integer
---@field missing? integer
---@field unknown integer
---@field safe integer

local UNFINISHED = { solving = "solving", stale = "out of date", invalid = "errors" }

---@param number integer
---@param noun string
---@return string
local function count(number, noun)
  return ("%d %s%s"):format(number, noun, number == 1 and "" or "s")
end

---@param status dbp.Status
---@return string
local function describe(status)
  local expected, missing = status.expected or 0, status.missing or 0
  if status.state == "stale" and status.attacks + status.unknown + status.safe == 0 then
    return "not checked"
  elseif status.state ~= "done" then
    return UNFINISHED[status.state] or status.state
  elseif status.attacks > expected then
    return count(status.attacks - expected, "attack")
  elseif missing > 0 then
    return count(missing, "missing attack")
  elseif status.unknown > 0 then
    return ("%d unknown"):format(status.unknown)
  elseif expected > 0 then
    return count(expected, "known attack")
  end
  return status.safe > 0 and "safe" or "nothing to check"
end

--- Shows a document's latest results.
---@param uri string
---@param client_id integer
---@param status dbp.Status?
local function show(uri, client_id, status)
  local client = vim.lsp.get_client_by_id(client_id)
  if not client or client:is_stopped() then
    return
  end
  for buffer in pairs(client.attached_buffers) do
    if vim.api.nvim_buf_is_loaded(buffer) and vim.uri_from_bufnr(buffer) == uri then
      lenses.refresh(client, buffer)
      if status then
        vim.b[buffer].dbp_status = describe(status)
      end
      require("dbp.view").refresh(buffer)
    end
  end
  vim.cmd("redrawstatus!")
end

---@param status dbp.Status
---@param client_id integer
function M.changed(status, client_id)
  show(status.uri, client_id, status)
end

--- The same verdicts now say more.
---@param uri string
---@param client_id integer
function M.refined(uri, client_id)
  show(uri, client_id, nil)
end

--- Drops the verdicts of a server that has gone, so that "safe" does not outlive it.
---@param buffer integer
function M.forget(buffer)
  vim.b[buffer].dbp_status = nil
  lenses.clear(buffer)
  -- The client counts as attached until this event is over.
  vim.schedule(function()
    require("dbp.view").refresh(buffer)
  end)
end

return M
