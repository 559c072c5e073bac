-- Takes the manual's pictures: Chromium, in place of a terminal, paints the cells that Neovim has drawn.

local CELL_WIDTH, CELL_HEIGHT, MARGIN = 8, 16, 10

--- A small colour scheme, light and dark, since the default one leaves most of a program in one colour.
local SCHEME = {
  { "Keyword", "#8a2fc4", "#d3a4ff" },
  { "Type", "#0b5fc0", "#8cc4ff" },
  { "String", "#1c7a35", "#9be3a4" },
  { "Function Special Identifier QuickFixLine Directory", "#00767f", "#7fe0e0" },
  { "Comment LspCodeLens LspInlayHint LineNr", "#737b87", "#868e9b" },
  { "DiagnosticError", "#d01f2b", "#ff8080" },
  { "DiagnosticWarn", "#a86a00", "#f0cf70" },
  { "Normal", "#20242a", "#dfe3ea", bg = { "#ffffff", "#16181d" } },
  { "CursorLine WinBar WinBarNC", bg = { "#f0f2f6", "#262a33" } },
  { "StatusLineNC TabLine", "#4a525e", "#a6aebb", bg = { "#e2e6ec", "#2a2e37" } },
  { "StatusLine", "#20242a", "#dfe3ea", bg = { "#cdd4de", "#414856" } },
}

local function colour(number)
  return ("#%06x"):format(number)
end

local function cell(screen, y, x)
  local text, id = unpack(screen.rows[y][x])
  local look = vim.tbl_extend("keep", screen.looks[id], screen.defaults)
  local ink, paper = colour(look.foreground), colour(look.background)
  if (look.reverse or false) ~= vim.deep_equal(screen.cursor, { y, x }) then
    ink, paper = paper, ink
  end
  local style = ("color:%s;background:%s;"):format(ink, paper)
    .. (look.bold and "font-weight:bold;" or "")
    .. (look.italic and "font-style:italic;" or "")
  if look.underline or look.undercurl then
    style = style .. ("box-shadow:inset 0 -1px %s"):format(look.special and colour(look.special) or ink)
  end
  return ('<span style="%s">%s</span>'):format(style, (text:gsub("[<&]", { ["<"] = "&lt;", ["&"] = "&amp;" })))
end

local function paint(editor, file)
  local screen = editor.screen
  local width, height = screen.width * CELL_WIDTH + 2 * MARGIN, screen.height * CELL_HEIGHT + 2 * MARGIN
  local page = {
    '<!DOCTYPE html><meta charset="utf-8">',
    ([[<body style="margin:%dpx;background:%s;white-space:pre;font:13.3px/%dpx 'DejaVu Sans Mono';]]):format(
      MARGIN,
      colour(screen.defaults.background),
      CELL_HEIGHT
    ),
    ('overflow:hidden;display:grid;grid-template-columns:repeat(%d,%dpx);grid-auto-rows:%dpx">'):format(
      screen.width,
      CELL_WIDTH,
      CELL_HEIGHT
    ),
  }
  for y = 1, screen.height do
    for x = 1, screen.width do
      page[#page + 1] = cell(screen, y, x)
    end
  end
  vim.fn.writefile({ table.concat(page) }, editor.home .. "/screen.html")
  local command = vim.split(
    "chromium --headless --disable-gpu --disable-quic --no-first-run --disable-background-networking "
      .. "--disable-component-update --disable-sync --force-device-scale-factor=1.5",
    " "
  )
  vim.list_extend(command, vim.uv.getuid() == 0 and { "--no-sandbox" } or {})
  vim.list_extend(command, {
    "--user-data-dir=" .. editor.home .. "/chromium",
    ("--window-size=%d,%d"):format(width, height),
    "--screenshot=" .. file,
    vim.uri_from_fname(editor.home .. "/screen.html"),
  })
  local result = vim.system(command):wait()
  assert(result.code == 0, result.stderr)
end

return function(editor)
  for index, theme in ipairs({ "light", "dark" }) do
    editor:call("nvim_command", "set background=" .. theme)
    for _, entry in ipairs(SCHEME) do
      for group in entry[1]:gmatch("%S+") do
        editor:call("nvim_set_hl", 0, group, { fg = entry[index + 1], bg = entry.bg and entry.bg[index] })
      end
    end
    editor:call("nvim_command", "echo '' | redraw!")
    -- The answer to this comes after the events of that redraw.
    editor:eval("1")
    paint(editor, vim.fs.abspath(("../../docs/images/nvim-%s.png"):format(theme)))
  end
end
