-- How verdicts are shown, and what is shown where there are none.

local Editor = require("editor")

local MEADOWS = table.concat(vim.fn.readfile("../test/meadows.dbp"), "\n")
local ALL_FOUR = MEADOWS:gsub("check [^\n]*", "")

local function shown(editor)
  return editor:eval([[matchstr(&winbar, 'DbpTabShown# \zs\S\+')]])
end

return function(test)
  test("the four verdicts fit 80 columns, in a fixed order", function(start)
    local editor = start({ files = { ["all.dbp"] = ALL_FOUR }, open = "all.dbp", size = { 80, 24 } })
    local function verdicts()
      return editor.screen:text():match("([^\n]*)\n[^\n]*timed {")
    end
    editor:expect(verdicts, "  mafia: attack | distance: safe | hijacking: safe | terrorist: attack")
    editor:type("Go<Esc>")
    editor:expect(verdicts, "  (old) mafia: attack | distance: safe | hijacking: safe | terrorist: attack")
  end)

  test(":DbpAttack terrorist opens the attack that implies it", function(start)
    local editor = start({ files = { ["all.dbp"] = ALL_FOUR }, open = "all.dbp" })
    editor:see("terrorist: attack")
    editor:type(":DbpAttack terrorist<CR>")
    editor:expect(shown, "mafia/V")
  end)

  test("a collusion shows the far prover and its near helper", function(start)
    local text = ALL_FOUR:gsub("P, nv%)", "P, nv, np)")
    local editor = start({ files = { ["all.dbp"] = text }, open = "all.dbp" })
    editor:status("1 attack")
    editor:type(":DbpAttack terrorist<CR>")
    editor:expect(shown, "terrorist/V")
    editor:see("helper")
    editor:type("/window closes<CR>k<CR>")
    editor:expect(Editor.place, "all.dbp:12")
  end)

  test("a scene shows its coordinates and the slack of its paths", function(start)
    local editor = start({ open = "scene.dbp", size = { 200, 70 } })
    editor:see("position: safe")
    editor:type(":DbpAttack position<CR>")
    editor:expect(shown, "position/V/0")
    local text = editor:eval("join(getline(1, '$'))")
    assert(text:find("(-40, 0) m", 1, true) and text:find("to spare"), text)
  end)

  test("a text that was never checked does not pass for one without attacks", function(start)
    local editor = start({ files = { ["new.dbp"] = MEADOWS .. "\noops" }, open = "new.dbp" })
    editor:status("errors")
    editor:type("Gdd")
    editor:status("not checked")
    editor:type(":DbpAttack<CR>")
    editor:see("not checked: write the file")
  end)

  test("from the indentation, an attack is marked as known", function(start)
    local editor = start({
      config = [[
        vim.ui.select = function(items, _, pick)
          pick(vim.iter(items):find(function(item) return item.action.title:find("known") end))
        end
      ]],
    })
    editor:status("1 attack")
    editor:type("12G0gra")
    editor:expect("getline(7, 8)", { "check distance", "check mafia expect attack" })
    editor:type(":write<CR>")
    editor:status("1 known attack")
    editor:see("mafia: known")
    editor:type("G$i, np<Esc>:write<CR>")
    editor:status("1 missing attack")
    editor:expect(Editor.diagnostics, { "missing-attack@8" })
  end)

  test("the manual's key shows a diagnostic, and the hover does not say it again", function(start)
    local editor = start()
    editor:status("1 attack")
    editor:type("]d<C-w>d")
    editor:see("an attacker near")
    editor:type("gg12G^K")
    editor:see("window opens")
    editor:see("an attacker near", false)
  end)

  test("the attack that an assumption keeps away can be opened", function(start)
    local editor = start({ open = "directed.dbp" })
    editor:status("safe")
    local id = "agree/A/0/without-keys-directed"
    editor:expect("getcompletion('DbpAttack agree/A/0/without-k', 'cmdline')", { id })
    editor:type(":DbpAttack " .. id .. "<CR>")
    editor:see("Without keys directed")
  end)
end
