-- The report of `:checkhealth dbp`.

local M = {}

local INSTALL = {
  "Run `cargo install --locked --path .` in a checkout of dbp, and put ~/.cargo/bin on PATH.",
  'Or name the program: vim.lsp.config("dbp", { cmd = { "/path/to/dbp", "lsp" } })',
}

---@param program string
local function check_version(program)
  local started, process = pcall(vim.system, { program, "--version" }, { text = true })
  local result = started and process:wait(10000) or nil
  local version = result and result.code == 0 and (result.stdout or ""):match("^dbp %S+")
  if version then
    vim.health.ok(("%s at %s"):format(version, vim.fn.exepath(program)))
  else
    vim.health.warn(("`%s --version` does not answer as dbp does"):format(program), INSTALL)
  end
end

function M.check()
  vim.health.start("dbp")
  if vim.fn.has("nvim-0.11") == 0 then
    vim.health.error("Neovim 0.11 or later is needed")
    return
  end

  if vim.filetype.match({ filename = "protocol.dbp" }) == "dbp" and vim.g.loaded_dbp then
    vim.health.ok("The plugin is loaded, and *.dbp files have the file type dbp")
  else
    vim.health.error("The plugin is not loaded, or something else claims *.dbp files", "See :help dbp-install")
  end

  local server = require("dbp.server")
  local problem, program = server.problem(), server.program()
  if problem then
    vim.health.error("Protocols are not checked: " .. problem, INSTALL)
  elseif program then
    check_version(program)
  else
    vim.health.info("A function of yours starts the server")
  end

  local clients = vim.lsp.get_clients({ name = "dbp" })
  for _, client in ipairs(clients) do
    vim.health.ok(("The server is running, with %d open protocol(s)"):format(vim.tbl_count(client.attached_buffers)))
  end
  if #clients == 0 then
    vim.health.info("The server is not running. It starts when a protocol is opened")
  end
end

return M
