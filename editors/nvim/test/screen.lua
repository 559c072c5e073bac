-- What a Neovim has drawn, rebuilt from its UI events (:help ui-linegrid).

local Screen = {}
Screen.__index = Screen

function Screen.new()
  return setmetatable({ rows = {}, looks = { [0] = {} }, defaults = {}, cursor = { 0, 0 }, flushed = "" }, Screen)
end

local on = {}

function on.grid_resize(self, _, width, height)
  self.width, self.height = width, height
  on.grid_clear(self)
end

function on.grid_clear(self)
  self.rows = {}
  for y = 1, self.height do
    self.rows[y] = {}
    for x = 1, self.width do
      self.rows[y][x] = { " ", 0 }
    end
  end
end

function on.grid_line(self, _, row, column, cells)
  local look
  for _, cell in ipairs(cells) do
    look = cell[2] or look
    for _ = 1, cell[3] or 1 do
      column = column + 1
      self.rows[row + 1][column] = { cell[1], look }
    end
  end
end

function on.grid_scroll(self, _, top, bottom, left, right, by)
  local first, last, step = top + 1, bottom - by, 1
  if by < 0 then
    first, last, step = bottom, top + 1 - by, -1
  end
  for y = first, last, step do
    for x = left + 1, right do
      self.rows[y][x] = self.rows[y + by][x]
    end
  end
end

function on.grid_cursor_goto(self, _, row, column)
  self.cursor = { row + 1, column + 1 }
end

function on.hl_attr_define(self, id, look)
  self.looks[id] = look
end

function on.default_colors_set(self, foreground, background)
  self.defaults = { foreground = foreground, background = background }
end

function on.flush(self)
  local lines = vim.tbl_map(function(row)
    local characters = vim.tbl_map(function(cell)
      return cell[1]
    end, row)
    return (table.concat(characters):gsub(" +$", ""))
  end, self.rows)
  self.flushed = table.concat(lines, "\n")
end

function Screen:redraw(batches)
  for _, batch in ipairs(batches) do
    for index = 2, on[batch[1]] and #batch or 0 do
      on[batch[1]](self, unpack(batch[index]))
    end
  end
end

function Screen:text()
  return self.flushed
end

return Screen
