-- The plugin around the journey: loading, editing aids, help, health, and what it says when it cannot help.

local Editor = require("editor")

local ROOT = vim.fs.normalize(vim.fs.abspath("../.."))

local function health(editor)
  editor:type(":checkhealth dbp<CR>")
  editor:expect("&filetype", "checkhealth")
  return editor:eval("join(getline(1, '$'))")
end

return function(test)
  test("syntax", function(start)
    local cases = {
      { "protocol Echo", protocol = "dbpKeyword" },
      { "roles Vé, P'", ["Vé"] = "dbpRole", ["P'"] = "dbpRole" },
      { "function kdf/2", kdf = "dbpFunction" },
      { '4.2. V → P: h(n1) ⊕ "a // b" // note', ["4"] = "dbpLabel", V = "dbpSender", P = "dbpRole" },
      { 'V -> P: h(n1) ^ "a // b" // note', h = "dbpBuiltin", ["1"] = "", b = "dbpString", note = "dbpComment" },
      { "V -> P: secret, mafia", secret = "", mafia = "" },
      { "claim V: agree P on n", agree = "dbpClaim", P = "dbpPeer", on = "dbpOn" },
      { "check mafia, distance", distance = "dbpOption" },
      { "environment { speed = 343 m/s }", speed = "dbpKey", ["m/s"] = "dbpQuantity" },
      { "trusted CA, V", trusted = "dbpKeyword", CA = "dbpRole" },
      { "keys symmetric", keys = "dbpKeyword", symmetric = "dbpOption" },
      { "counter V: atc", counter = "dbpKeyword", V = "dbpRole", atc = "" },
      { "equation open(commit(m, r), r) = 0x80", equation = "dbpKeyword", open = "dbpFunction", x80 = "dbpNumber" },
      { "poll. V -> P: n", poll = "dbpLabel", V = "dbpSender" },
      { "timed poll .. reply minus n", poll = "dbpLabelUse", reply = "dbpLabelUse", minus = "dbpMinus" },
      { "timed minus d {", minus = "dbpMinus" },
      { "claim V after poll: injective agree P", after = "dbpAfter", poll = "dbpAfterLabel", agree = "dbpClaim" },
      { "claim V: secret k despite sk(V) expect attack", despite = "dbpClause", attack = "dbpClause" },
      { "check terrorist expect attack", terrorist = "dbpOption", expect = "dbpClause" },
      { "const -> keys: exp(counter), despite", const = "dbpSender", exp = "dbpFunction", counter = "", despite = "" },
      { "equation. V -> P: expect, attack", equation = "dbpLabel", expect = "" },
      { "anchors V: left", anchors = "dbpKeyword", V = "dbpRole" },
      { "V@left -> P@up: at", V = "dbpSender", left = "dbpAnchor", up = "dbpAnchor", at = "" },
      { 'scene "T" expect attack {', scene = "dbpKeyword", T = "dbpString", expect = "dbpClause" },
      { "  claimed at -4 m within 1 m", claimed = "dbpPlacing", ["4"] = "dbpQuantity", within = "dbpPlacing" },
      { "  dishonest P at 1 m }", dishonest = "dbpPlacing", P = "dbpPlaced", at = "dbpPlacing" },
      { "/* timed */", timed = "dbpComment" },
    }
    local lines = vim.tbl_map(function(case)
      return case[1]
    end, cases)
    local editor = start({ files = { ["all.DBP"] = table.concat(lines, "\n") }, open = "all.DBP" })
    editor:expect("&filetype", "dbp")
    for line, case in ipairs(cases) do
      for text, group in pairs(case) do
        if text ~= 1 then
          local seen = editor:eval(("synIDattr(synID(%d, %d, 1), 'name')"):format(line, case[1]:find(text, 1, true)))
          assert(seen == group, ("%s in %q is %q, not %q"):format(text, case[1], seen, group))
        end
      end
    end
  end)

  test("comments and indentation", function(start)
    local editor = start({ open = "new.dbp" })
    editor:type('itimed {<CR>V -> P: "{", h(a,<CR>b)<CR>P -> V: a /* ( */ ^<CR>b<CR>}<CR>runs 2<Esc>gcc')
    editor:expect("getline(1, '$')", {
      "timed {",
      '  V -> P: "{", h(a,',
      "    b)",
      "  P -> V: a /* ( */ ^",
      "    b",
      "}",
      "// runs 2",
    })
  end)

  test("a name with spaces, accents and per cent signs", function(start)
    local name = "été 100% (a+b) #1.dbp"
    local editor = start({ files = { [name] = table.concat(vim.fn.readfile("../test/lowe.dbp"), "\n") }, open = name })
    editor:status("2 attacks")
    editor:type(":DbpAttack<CR>")
    editor:expect("&filetype", "dbpattack")
    editor:type("/^1\\. <CR><CR>")
    editor:expect(Editor.place, name .. ":7")
  end)

  test("the manual's lines for lazy.nvim load the plugin after start-up", function(start)
    local manual = table.concat(vim.fn.readfile(ROOT .. "/docs/editors.md"), "\n")
    local spec = assert(manual:match("```lua\n(%-%- lazy.nvim.-)```"))
    -- lazy.nvim turns Neovim's own loading of plugins off, and calls `config` with the folder of its clone.
    local init = ("vim.go.loadplugins = false\nlocal spec = %s\nspec.config({ dir = %q })"):format(spec, ROOT)
    local editor = start({ init = "vim.cmd('filetype plugin indent on')\n" .. init })
    editor:status("1 attack")
    assert(editor:eval("exists(':DbpAttack')") == 2 and editor:eval("b:current_syntax") == "dbp")
  end)

  test("the help page has every command", function(start)
    local editor = start()
    for _, tag in ipairs(vim.list_extend(editor:eval("getcompletion('Dbp', 'command')"), { "dbp-install" })) do
      editor:call("nvim_command", "help " .. tag)
      assert(editor:eval("getline('.')"):find(tag .. "*", 1, true), tag)
    end
    local copy = editor.home .. "/doc"
    vim.fn.mkdir(copy)
    vim.uv.fs_copyfile("doc/dbp.txt", copy .. "/dbp.txt")
    vim.cmd.helptags(copy)
    assert(vim.deep_equal(vim.fn.readfile(copy .. "/tags"), vim.fn.readfile("doc/tags")), "run :helptags doc")
  end)

  test("checkhealth finds the server", function(start)
    local editor = start()
    editor:status("1 attack")
    local report = health(editor)
    assert(report:find("OK dbp %d+%.%d+") and report:find("with 1 open protocol"), report)
    assert(not report:find("ERROR") and not report:find("WARNING"), report)
  end)

  test("without a server, it says how to get one", function(start)
    local editor = start({ server = false })
    editor:see('dbp: the server "dbp" was not found. See :checkhealth dbp')
    local report = health(editor)
    assert(report:find("ERROR") and report:find("cargo install"), report)
  end)

  test("commands say why they have nothing to show", function(start)
    local editor = start()
    editor:status("1 attack")
    editor:type(":DbpAttack hijacking<CR>")
    editor:see('dbp: no attack is called "hijacking"')
    editor:type(":lua vim.lsp.enable('dbp', false)<CR>")
    editor:status("")
    editor:type(":DbpSteps<CR>")
    editor:see("dbp: the server is not attached")
    editor:type(":enew | DbpAttack<CR>")
    editor:see("dbp: this buffer is not a protocol")
  end)
end
