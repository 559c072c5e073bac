-- What a designer does, key by key: meet an attack, read it, mend it.

local Editor = require("editor")

local RESPONSE, CLOSING = 12, 14
local MEND = CLOSING .. "G$i, np<Esc>"

local function open_bundle(editor, name)
  editor:type(":DbpAttack " .. (name or "") .. "<CR>")
  editor:expect("&filetype", "dbpattack")
end

return function(test)
  test("journey: open, hover, bundle, jump, mend, save, clear", function(start)
    local editor = start({
      size = { 146, 40 },
      config = [[
        vim.o.number = true
        vim.o.hlsearch = false
        vim.o.signcolumn = "yes"
        vim.o.statusline = " %t%m%=%{get(b:,'dbp_status','')} "
        vim.opt.fillchars:append("eob: ")
        vim.lsp.inlay_hint.enable()
        vim.diagnostic.config({
          virtual_lines = { format = function(d) return (d.message:gsub(("."):rep(36) .. "%S* ", "%0\n")) end },
        })
      ]],
    })
    editor:expect(Editor.diagnostics, { "mafia@" .. RESPONSE })
    editor:see("1 attack")
    editor:see("mafia: attack | distance: safe")

    editor:type("]d")
    editor:expect(Editor.place, "meadows.dbp:" .. RESPONSE)
    editor:type("K")
    editor:see("window opens")
    editor:type("gg")
    editor:see("window opens", false)

    open_bundle(editor)
    editor:see("window closes")
    editor:type("/window closes<CR>k<CR>")
    editor:expect(Editor.place, "meadows.dbp:" .. RESPONSE)
    editor:type(":DbpOffending<CR>")
    editor:see("Message 4 is altered")
    editor:type("<CR>")
    editor:expect(Editor.place, "meadows.dbp:" .. RESPONSE)
    if vim.env.DBP_SCREENSHOTS then
      editor:lua('vim.fn.win_execute(vim.fn.bufwinid("dbp://attack"), "normal! zb")')
      require("screenshot")(editor)
    end

    editor:type(MEND)
    editor:status("out of date")
    editor:type(":write<CR>")
    editor:status("safe")
    editor:expect(Editor.diagnostics, {})
    editor:expect("getbufline(bufnr('dbp://attack'), 1)[0] =~# '^mafia: safe'", 1)
  end)

  test("the quick fix clears the diagnostic", function(start)
    local editor = start({ config = "vim.ui.select = function(items, _, pick) _G.offered = items; pick(items[1]) end" })
    editor:expect(Editor.diagnostics, { "mafia@" .. RESPONSE })
    local before = editor:eval("getline(1, '$')")
    -- Repairs are searched for in the background, so the first answer may come without them.
    editor:type("]d")
    editor:expect(Editor.place, "meadows.dbp:" .. RESPONSE)
    editor:expect(function()
      return editor:lua([[
        local params = vim.lsp.util.make_range_params(0, "utf-16")
        params.context = { only = { "quickfix" }, diagnostics = { vim.diagnostic.get(0)[1].user_data.lsp } }
        local _, answer = next(vim.lsp.buf_request_sync(0, "textDocument/codeAction", params, 60000))
        return vim.iter(answer.result or {}):any(function(action) return action.edit ~= nil end)
      ]])
    end, true)
    editor:type("gra")
    editor:expect("&modified", 1)
    editor:type(":write<CR>")
    editor:status("safe")
    editor:expect(Editor.diagnostics, {})
    assert(editor:eval("getline(1)") == before[1] and editor:eval("line('$')") == #before, "the layout is kept")
  end)

  test("steps and offending messages are quickfix lists", function(start)
    local editor = start()
    editor:status("1 attack")
    editor:type(":DbpOffending<CR>")
    editor:expect("getqflist({'title': 1}).title", "dbp: offending messages of mafia/V")
    editor:expect("map(getqflist(), 'v:val.lnum')", { RESPONSE, CLOSING })
    editor:type("<CR>]q")
    editor:expect(Editor.place, "meadows.dbp:" .. CLOSING)
    editor:type(":DbpSteps mafia<CR>")
    editor:expect("getqflist({'title': 1}).title", "dbp: steps of mafia/V")
    assert(editor:eval("len(filter(getqflist(), 'v:val.valid'))") > 2, "there are more steps than offences")
  end)

  test("the bundle follows its lines through edits", function(start)
    local editor = start()
    editor:status("1 attack")
    open_bundle(editor)
    editor:type("<C-w>pggO<C-u>// one<CR>two<Esc>")
    editor:status("out of date")
    editor:expect("getwinvar(2, '&winbar') =~# 'out of date'", 1)
    editor:expect(Editor.diagnostics, { "mafia@" .. RESPONSE + 2 })
    open_bundle(editor)
    assert(editor:eval("winnr('$')") == 2, "the split is used again")
    editor:type("/window closes<CR>k<CR>")
    editor:expect(Editor.place, "meadows.dbp:" .. RESPONSE + 2)
  end)

  test("a code lens opens its attack, and ]a walks through the others", function(start)
    local editor = start({ open = "lowe.dbp" })
    editor:status("2 attacks")
    editor:see("agree: attack")
    local function shown()
      return editor:eval([[matchstr(&winbar, 'DbpTabShown# \zs\a\+')]])
    end
    editor:type("G:lua vim.lsp.codelens.run()<CR>")
    editor:expect(shown, "agree")
    editor:type("]a")
    editor:expect(shown, "honest")
    editor:type("]a")
    editor:expect(shown, "secret")
    editor:expect("len(getcompletion('DbpAttack ', 'cmdline'))", 3)
    editor:type("q")
    editor:expect("winnr('$')", 1)
  end)

  test("errors come as you type, and onType needs no save", function(start)
    local editor = start({ config = 'vim.lsp.config("dbp", { settings = { dbp = { analyze = "onType" } } })' })
    editor:status("1 attack")
    editor:type(CLOSING .. "G$i, nq<Esc>")
    editor:status("errors")
    editor:type("rp")
    editor:status("safe")
    editor:expect(Editor.diagnostics, {})
  end)
end
