-- Runs the tests, each in a Neovim of its own, and prints a line for each.

package.path = "test/?.lua;" .. package.path
local Editor = require("editor")

local failures = 0

local function test(name, body)
  if not name:find(arg[1] or "", 1, true) then
    return
  end
  local editors = {}
  local ok, failure = xpcall(body, debug.traceback, function(options)
    table.insert(editors, Editor.start(options or {}))
    return editors[#editors]
  end)
  for _, editor in ipairs(editors) do
    local error_message = ok and editor:eval("v:errmsg") or ""
    if error_message ~= "" then
      ok, failure = false, "Neovim reported an error: " .. error_message
    end
    failure = not ok and failure .. "\n" .. editor.screen:text() or nil
    editor:stop()
  end
  io.stdout:write(ok and "ok      " or "FAILED  ", name, "\n", ok and "" or vim.text.indent(8, failure) .. "\n")
  io.stdout:flush()
  failures = failures + (ok and 0 or 1)
end

for _, file in ipairs({ "journey", "verdicts", "buffers", "plugin" }) do
  require(file)(test)
end
os.exit(failures == 0 and 0 or 1)
