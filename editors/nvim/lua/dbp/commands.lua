-- What the user commands and the code lenses do.

local server = require("dbp.server")
local view = require("dbp.view")

local M = {}

---@param text string
local function complain(text)
  vim.notify("dbp: " .. text, vim.log.levels.WARN)
end

--- The attack with this id, or the one that breaks the claim of this name, be it that of another claim.
--- Without a name, the one on the cursor's line, or else the first.
---@param analysis dbp.Analysis
---@param name string?
---@param line integer counted from 0
---@return dbp.Attack?
local function pick(analysis, name, line)
  local id = name
  for _, result in ipairs(analysis.results) do
    local here = result.range.start.line <= line and line <= result.range["end"].line
    if result.verdict == "attack" and (result.id == name or result.claim == name or (not name and here)) then
      id = result.attacks[1]
      break
    end
  end
  for _, attack in ipairs(server.drawn(analysis)) do
    if attack.id == id then
      return attack
    end
  end
  return not name and analysis.attacks[1] or nil
end

--- Calls back with the attack that the user means. There is none for the honest run.
---@param name string?
---@param callback fun(source: integer, analysis: dbp.Analysis, attack: dbp.Attack?)
local function with_attack(name, callback)
  local source, shown = view.subject()
  local line = vim.fn.line(".") - 1
  if not vim.api.nvim_buf_is_loaded(source) or vim.bo[source].filetype ~= "dbp" then
    complain("this buffer is not a protocol")
    return
  end
  server.analysis(source, function(analysis, problem)
    if not analysis then
      complain(problem or "no results")
      return
    end
    local attack = pick(analysis, name or shown, line)
    if name and name ~= view.HONEST and not attack then
      local notice = view.notice(source, analysis)
      complain(("no attack is called %q%s"):format(name, notice and " (" .. notice .. ")" or ""))
    else
      callback(source, analysis, attack)
    end
  end)
end

---@param name string?
---@param part "steps"|"offending"
---@param title string
local function to_quickfix(name, part, title)
  with_attack(name, function(source, _, attack)
    if not attack then
      complain(("no attack to list (%s)"):format(vim.b[source].dbp_status or "solving"))
      return
    end
    local items = vim.tbl_map(function(step)
      local start = step.range.start
      local text = vim.api.nvim_buf_get_lines(source, start.line, start.line + 1, false)[1] or ""
      return { bufnr = source, lnum = start.line + 1, col = text:find("%S") or 1, text = step.text }
    end, attack[part])
    vim.fn.setqflist({}, " ", { title = ("dbp: %s of %s"):format(title, attack.id), items = items })
    vim.cmd("botright copen " .. math.max(1, math.min(#items, 10)))
  end)
end

--- `:DbpAttack`
---@param name string?
---@param mods dbp.Placement
function M.attack(name, mods)
  with_attack(name, function(source, analysis, attack)
    -- With no attack yet, an id that matches none lets the first one found take the split.
    view.open(source, analysis, attack and attack.id or name or "", mods)
  end)
end

--- `:DbpSteps`
---@param name string?
function M.steps(name)
  to_quickfix(name, "steps", "steps")
end

--- `:DbpOffending`
---@param name string?
function M.offending(name)
  to_quickfix(name, "offending", "offending messages")
end

--- Runs a code lens, which names an attack or, for any other verdict, none.
---@param id string?
function M.lens(id)
  M.attack(id or view.HONEST, {})
end

---@param start string
---@return string[]
function M.complete(start)
  local analysis = server.analysis_now((view.subject()))
  ---@type string[]
  local names = {}
  if analysis then
    for _, result in ipairs(analysis.results) do
      vim.list_extend(names, result.verdict == "attack" and { result.id } or result.attacks)
    end
  end
  table.insert(names, view.HONEST)
  return vim.tbl_filter(function(name)
    return vim.startswith(name, start)
  end, names)
end

return M
