-- The configuration that `vim.lsp.enable("dbp")` uses. Override it with `vim.lsp.config("dbp", …)`.

---@type vim.lsp.Config
return {
  cmd = { "dbp", "lsp" },
  filetypes = { "dbp" },
  capabilities = { experimental = { dbpStatus = true, dbpShowAttack = true, dbpShortLenses = true } },
  on_init = function(client)
    require("dbp.server").guard(client)
  end,
  handlers = {
    ["dbp/status"] = function(_, status, context)
      require("dbp.status").changed(status, context.client_id)
    end,
    ["dbp/refined"] = function(_, document, context)
      require("dbp.status").refined(document.uri, context.client_id)
    end,
  },
  commands = {
    ["dbp.showAttack"] = function(command)
      local id = command.arguments and command.arguments[2]
      require("dbp.commands").lens(type(id) == "string" and id or nil)
    end,
  },
}
