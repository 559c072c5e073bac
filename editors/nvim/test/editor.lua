-- A real Neovim in a folder of its own. The test is its user interface: it types keys and reads the screen.

local Screen = require("screen")

--- Only a failing test waits this long.
local PATIENCE_MS = tonumber(vim.env.DBP_PATIENCE_MS) or 120000
local PLUGIN = vim.fn.getcwd()

local Editor = {}
Editor.__index = Editor

--- Options: `init` (Lua, in place of adding the plugin to the runtime path), `config` (Lua, after that),
--- `server` (false for none on PATH), `files` (name to text), `open`, `size`.
function Editor.start(options)
  local home = vim.fn.tempname()
  local self = setmetatable({ home = home, screen = Screen.new(), answers = {}, requests = 0 }, Editor)
  vim.fn.mkdir(home .. "/bin", "p")
  if options.server ~= false then
    assert(vim.uv.fs_symlink(vim.env.DBP_BIN, home .. "/bin/dbp"))
  end
  for _, name in ipairs({ "meadows.dbp", "lowe.dbp", "directed.dbp", "scene.dbp" }) do
    assert(vim.uv.fs_copyfile(PLUGIN .. "/../test/" .. name, home .. "/" .. name))
  end
  local init = options.init or ("vim.opt.runtimepath:append(%q)"):format(PLUGIN)
  local files = vim.tbl_extend("error", { ["init.lua"] = init .. "\n" .. (options.config or "") }, options.files or {})
  for name, text in pairs(files) do
    vim.fn.writefile(vim.split(text, "\n"), home .. "/" .. name)
  end

  local unpack_message = vim.mpack.Unpacker()
  local command = { vim.v.progpath, "--embed", "-n", "-i", "NONE", "-u", "init.lua", options.open or "meadows.dbp" }
  self.process = vim.system(command, {
    cwd = home,
    clear_env = true,
    env = { HOME = home, PATH = home .. "/bin", LANG = "C.UTF-8", VIMRUNTIME = vim.env.VIMRUNTIME },
    stdin = true,
    stdout = vim.schedule_wrap(function(_, bytes)
      local at = 1
      while bytes and at <= #bytes do
        local message
        message, at = unpack_message(bytes, at)
        if message and message[1] == 1 then
          self.answers[message[2]] = message
        elseif message and message[2] == "redraw" then
          self.screen:redraw(message[3])
        end
      end
    end),
  })
  local size = options.size or { 150, 44 }
  self:call("nvim_ui_attach", size[1], size[2], { ext_linegrid = true })
  return self
end

function Editor:stop()
  self.process:write(nil)
  self.process:wait(PATIENCE_MS)
  vim.fn.delete(self.home, "rf")
end

function Editor:call(method, ...)
  self.requests = self.requests + 1
  local id = self.requests
  self.process:write(vim.mpack.encode({ 0, id, method, { ... } }))
  local function answered()
    return self.answers[id] ~= nil
  end
  assert(vim.wait(PATIENCE_MS, answered, 5), "Neovim does not answer " .. method)
  local _, _, failure, result = unpack(self.answers[id])
  assert(failure == vim.NIL, vim.inspect(failure))
  if result ~= vim.NIL then
    return result
  end
end

function Editor:eval(expression)
  return self:call("nvim_eval", expression)
end

function Editor:lua(code, ...)
  return self:call("nvim_exec_lua", code, { ... })
end

function Editor:type(keys)
  self:call("nvim_input", keys)
end

--- Waits until a Vim expression has a value, or a function returns it.
function Editor:expect(probe, expected)
  local deadline, seen = vim.uv.hrtime() + PATIENCE_MS * 1e6
  repeat
    if type(probe) == "string" then
      seen = self:eval(probe)
    else
      seen = probe(self)
    end
    if vim.deep_equal(seen, expected) then
      return
    end
    vim.wait(20)
  until vim.uv.hrtime() > deadline
  error(("expected %s, but it stays %s"):format(vim.inspect(expected), vim.inspect(seen)), 2)
end

--- Waits until a text is on the screen or, with `false`, until it is not.
function Editor:see(text, shown)
  local function settled()
    return (self.screen:text():find(text, 1, true) ~= nil) == (shown ~= false)
  end
  if not vim.wait(PATIENCE_MS, settled, 20) then
    error(("%q is %s on the screen"):format(text, shown == false and "still" or "not"), 2)
  end
end

function Editor:status(words)
  self:expect("get(b:, 'dbp_status', '')", words)
end

--- Each diagnostic as "code@line".
function Editor:diagnostics()
  return self:lua([[
    local found = vim.tbl_map(function(d) return d.code .. "@" .. d.lnum + 1 end, vim.diagnostic.get())
    table.sort(found)
    return found
  ]])
end

--- The errors and warnings in Neovim's LSP log.
function Editor:logged()
  local log = self:lua("return vim.lsp.log.get_filename()")
  return vim.tbl_filter(function(line)
    return line:find("^%[ERROR%]") or line:find("^%[WARN%]")
  end, vim.fn.filereadable(log) == 1 and vim.fn.readfile(log) or {})
end

--- The cursor as "file:line".
function Editor:place()
  return self:eval("expand('%:t') .. ':' .. line('.')")
end

return Editor
