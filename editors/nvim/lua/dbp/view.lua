-- The split that shows a bundle: one buffer, which follows its protocol and leads back to it.

local server = require("dbp.server")

local M = {}

--- The name under which the honest run stands among the attacks.
M.HONEST = "honest"

local CHART_WIDTH = 80
--- The least that is left to the protocol by a vertical split.
local SOURCE_WIDTH = 50

--- The command modifiers that say where a split goes.
---@class dbp.Placement
---@field vertical? boolean
---@field horizontal? boolean
---@field split? string
---@field tab? integer

---@class dbp.View
---@field buffer integer
---@field source integer the protocol's buffer
---@field wanted string the chosen attack's id, which may be gone for a while
---@field shown string
---@field ids string[] all that could be shown
---@field lines dbp.ChartLine[]

---@type dbp.View?
local view

---@return dbp.View?
local function current()
  return view and vim.api.nvim_buf_is_loaded(view.buffer) and view or nil
end

--- The names of the diagrams, with the shown one marked, and the state of the results.
---@param open dbp.View
---@param notice string?
local function draw_winbar(open, notice)
  local function literal(text)
    return (text:gsub("%c", " "):gsub("%%", "%%%%"))
  end
  local tabs = vim.tbl_map(function(id)
    return ("%%#%s# %s %%*"):format(id == open.shown and "DbpTabShown" or "DbpTab", literal(id))
  end, open.ids)
  -- Many tabs are cut from the left, and never the notice.
  local bar = "%<" .. table.concat(tabs) .. "%=" .. (notice and "%#DbpNotice#" .. literal(notice) .. " " or "")
  for _, window in ipairs(vim.fn.win_findbuf(open.buffer)) do
    vim.api.nvim_set_option_value("winbar", bar, { win = window, scope = "local" })
  end
end

--- Why the results are missing, or may not match the text.
---@param source integer
---@param analysis dbp.Analysis
---@return string?
function M.notice(source, analysis)
  if analysis.solving then
    return "solving…"
  elseif vim.b[source].dbp_status == "errors" then
    return "the text has errors"
  elseif analysis.stale and #analysis.results == 0 then
    return "not checked: write the file"
  elseif analysis.failure then
    return "dbp failed on this file"
  end
  return analysis.stale and "out of date" or nil
end

--- The honest run, under the verdicts.
---@param analysis dbp.Analysis
---@return dbp.ChartLine[]
local function honest_lines(analysis)
  local lines = {}
  for _, result in ipairs(analysis.results) do
    lines[#lines + 1] = { text = result.label, line = result.range.start.line }
  end
  if #lines > 0 then
    lines[#lines + 1] = { text = "" }
  end
  return vim.list_extend(lines, type(analysis.honest) == "table" and analysis.honest.chart or {})
end

---@param open dbp.View
---@param analysis dbp.Analysis
local function draw(open, analysis)
  local attack = open.wanted ~= M.HONEST and analysis.attacks[1] or nil
  open.ids = {}
  for _, candidate in ipairs(server.drawn(analysis)) do
    table.insert(open.ids, candidate.id)
    attack = candidate.id == open.wanted and candidate or attack
  end
  table.insert(open.ids, M.HONEST)
  open.shown = attack and attack.id or M.HONEST
  open.lines = attack and attack.chart or honest_lines(analysis)

  local texts = vim.tbl_map(function(line)
    return (line.text:gsub("\n", " "))
  end, open.lines)
  if not vim.deep_equal(texts, vim.api.nvim_buf_get_lines(open.buffer, 0, -1, false)) then
    vim.bo[open.buffer].modifiable = true
    vim.api.nvim_buf_set_lines(open.buffer, 0, -1, false, texts)
    vim.bo[open.buffer].modifiable = false
  end
  draw_winbar(open, M.notice(open.source, analysis))
end

--- Goes to the window of the protocol, opening one if need be.
---@param source integer
local function enter_source(source)
  local window = vim.fn.bufwinid(source)
  if window == -1 then
    vim.api.nvim_open_win(source, true, { split = "above" })
  else
    vim.api.nvim_set_current_win(window)
  end
end

local function jump()
  local open = current()
  local row = open and open.lines[vim.fn.line(".")]
  if open and row and type(row.line) == "number" and vim.api.nvim_buf_is_loaded(open.source) then
    enter_source(open.source)
    -- `G` adds to the jump list, and stops at the last line.
    vim.cmd(("normal! %dG^zv"):format(row.line + 1))
  end
end

---@param by integer
local function cycle(by)
  local open = current()
  if open then
    open.wanted = open.ids[(vim.fn.index(open.ids, open.shown) + by) % #open.ids + 1] or M.HONEST
    M.refresh(open.source)
  end
end

---@return integer buffer
local function create_buffer()
  local buffer = vim.api.nvim_create_buf(false, true)
  vim.bo[buffer].bufhidden = "wipe"
  vim.bo[buffer].undolevels = -1
  vim.bo[buffer].modifiable = false
  local function map(key, action, desc)
    vim.keymap.set("n", key, action, { buffer = buffer, desc = desc })
  end
  map("<CR>", jump, "Go to this line's message")
  map("<2-LeftMouse>", jump, "Go to this line's message")
  map("q", "<Cmd>bwipeout<CR>", "Close the bundle")
  map("]a", function()
    cycle(1)
  end, "Show the next attack")
  map("[a", function()
    cycle(-1)
  end, "Show the previous attack")
  return buffer
end

--- Splits to the right if the chart fits there, else below, unless the command says where.
---@param buffer integer
---@param mods dbp.Placement
local function split(buffer, mods)
  local roomy = vim.api.nvim_win_get_width(0) > CHART_WIDTH + SOURCE_WIDTH
  local vertical = mods.vertical or (roomy and not mods.horizontal)
  vim.cmd.sbuffer({
    count = buffer,
    mods = { vertical = vertical, tab = mods.tab, split = (mods.split or "") ~= "" and mods.split or "belowright" },
  })
  if vertical and roomy then
    vim.api.nvim_win_set_width(0, CHART_WIDTH + 1)
  end
  vim.cmd("setlocal nonumber norelativenumber nolist nospell nofoldenable cursorline winfixwidth")
  vim.cmd("setlocal conceallevel=2 concealcursor=nc signcolumn=no foldcolumn=0 colorcolumn= statuscolumn=")
  vim.cmd("setlocal linebreak breakindent breakindentopt=list:-1")
  -- The steps are long lines, but a chart that wraps cannot be read.
  vim.api.nvim_set_option_value("wrap", vim.api.nvim_win_get_width(0) >= CHART_WIDTH, { scope = "local" })
  vim.bo[buffer].formatlistpat = [[^\(\d\+\.\|-\) ]]
  vim.bo[buffer].filetype = "dbpattack"
end

--- Shows a diagram of a protocol, and moves the cursor there.
---@param source integer
---@param analysis dbp.Analysis
---@param id string
---@param mods dbp.Placement
function M.open(source, analysis, id, mods)
  local old = current()
  local buffer = old and old.buffer or create_buffer()
  local window = vim.fn.bufwinid(buffer)
  if window == -1 then
    split(buffer, mods)
  else
    vim.api.nvim_set_current_win(window)
  end
  vim.api.nvim_buf_set_name(buffer, "dbp://attack/" .. vim.fs.basename(vim.api.nvim_buf_get_name(source)))
  view = { buffer = buffer, source = source, wanted = id, shown = id, ids = {}, lines = {} }
  draw(view, analysis)
  vim.api.nvim_win_set_cursor(0, { 1, 0 })
end

--- Draws the bundle again if it belongs to this protocol.
---@param source integer
function M.refresh(source)
  local open = current()
  if not open or open.source ~= source or not vim.api.nvim_buf_is_loaded(source) then
    return
  end
  server.analysis(source, function(analysis)
    if current() ~= open then
      return
    elseif analysis then
      draw(open, analysis)
    else
      draw_winbar(open, "out of date: no server")
    end
  end)
end

--- The protocol that the current window is about and, in the split, the diagram that it shows.
---@return integer source
---@return string? id
function M.subject()
  local open, buffer = current(), vim.api.nvim_get_current_buf()
  if open and open.buffer == buffer then
    return open.source, open.shown
  end
  return buffer, nil
end

return M
