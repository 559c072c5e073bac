-- Finds the language server and asks it for attacks.

local M = {}

---@class dbp.Step
---@field text string
---@field range lsp.Range

---@class dbp.ChartLine
---@field text string
---@field line? integer the source line, counted from 0

---@class dbp.Attack
---@field id string
---@field claim string
---@field role string
---@field range lsp.Range
---@field chart dbp.ChartLine[]
---@field steps dbp.Step[]
---@field offending dbp.Step[]

---@class dbp.Result
---@field id string
---@field claim string
---@field label string
---@field verdict "attack"|"safe"|"unknown"
---@field range lsp.Range
---@field attacks string[] the ids of the attack that breaks it, or of those that would without an assumption

--- The answer to `dbp/attacks`.
---@class dbp.Analysis
---@field stale boolean
---@field solving boolean
---@field results dbp.Result[]
---@field attacks dbp.Attack[]
---@field assumed? dbp.Attack[]
---@field failure? string
---@field honest? { chart: dbp.ChartLine[] }

local METHOD = "dbp/attacks"

--- The configured program, unless a function starts the server.
---@return string?
function M.program()
  local configs = vim.lsp.config --[[@as table<string, vim.lsp.Config?>]]
  local config = configs.dbp
  local cmd = config and config.cmd
  return type(cmd) == "table" and cmd[1] or nil
end

--- Why the server cannot start, if it cannot.
---@return string?
function M.problem()
  local program = M.program()
  if program and vim.fn.executable(program) == 0 then
    return ("the server %q was not found"):format(vim.fs.basename(program))
  end
  return nil
end

---@param buffer integer
---@return vim.lsp.Client?
function M.client(buffer)
  local client = vim.lsp.get_clients({ bufnr = buffer, name = "dbp" })[1]
  return client and not client:is_stopped() and client or nil
end

--- Keeps a client from asking a server that is shutting down, which must refuse. Neovim would go on asking for
--- hints and colours, and report each refusal as an error.
---@param client vim.lsp.Client
function M.guard(client)
  local request = client.request
  rawset(client, "request", function(...)
    if client:is_stopped() then
      return false
    end
    return request(...)
  end)
end

---@param buffer integer
---@return { textDocument: lsp.TextDocumentIdentifier }
function M.params(buffer)
  return { textDocument = vim.lsp.util.make_text_document_params(buffer) }
end

--- Calls back with a buffer's latest results, or with the reason why there are none.
---@param buffer integer
---@param callback fun(analysis: dbp.Analysis?, problem: string?)
function M.analysis(buffer, callback)
  local client = M.client(buffer)
  if not client then
    callback(nil, M.problem() or "the server is not attached to this buffer")
    return
  end
  client:request(METHOD, M.params(buffer), function(failure, analysis)
    if vim.api.nvim_buf_is_loaded(buffer) then
      callback(analysis, failure and failure.message or "the server has no results for this buffer")
    end
  end, buffer)
end

--- The attacks, and then those that only an assumption keeps away.
---@param analysis dbp.Analysis
---@return dbp.Attack[]
function M.drawn(analysis)
  return vim.list_extend(vim.list_slice(analysis.attacks), analysis.assumed or {})
end

--- A buffer's results at once, for completion, which cannot wait for a callback.
---@param buffer integer
---@return dbp.Analysis?
function M.analysis_now(buffer)
  local client = M.client(buffer)
  local answer = client and client:request_sync(METHOD, M.params(buffer), 2000, buffer)
  return answer and answer.result
end

return M
