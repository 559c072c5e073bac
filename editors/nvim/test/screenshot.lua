-- Paints a screen's cells into a PNG with Chromium, in place of a terminal.

local CELL_WIDTH, CELL_HEIGHT, MARGIN = 8, 16, 10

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

return function(editor, file)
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
