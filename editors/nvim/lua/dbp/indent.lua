-- Works out a line's indentation from the brackets that are open above it.

local M = {}

--- A text without its strings and comments, and whether it ends inside a block comment.
---@param text string
---@return string code
---@return boolean in_comment
local function code_of(text)
  local pieces, at = {}, 1
  while true do
    local start = text:find('["/]', at)
    if not start then
      return table.concat(pieces) .. text:sub(at), false
    end
    pieces[#pieces + 1] = text:sub(at, start - 1)
    local opener, stop = text:sub(start, start + 1), start
    if opener == "/*" then
      local _, closed = text:find("*/", start + 2, true)
      if not closed then
        return "", true
      end
      stop = closed
    elseif opener == "//" then
      stop = text:find("\n", start, true) or #text
    elseif opener:sub(1, 1) == '"' then
      pieces[#pieces + 1] = "_"
      stop = text:find('["\n]', start + 1) or #text
    end
    at = stop + 1
  end
end

---@param line integer counted from 1
---@return integer columns or -1 to leave the line as it is
function M.of(line)
  local above, in_comment = code_of(table.concat(vim.api.nvim_buf_get_lines(0, 0, line - 1, false), "\n"))
  if in_comment then
    return -1
  end
  local text = vim.api.nvim_buf_get_lines(0, line - 1, line, false)[1] or ""
  local function open(opener, closer)
    local count = select(2, above:gsub(opener, "")) - select(2, above:gsub(closer, ""))
    return count - (text:find("^%s*" .. closer) and 1 or 0) > 0
  end
  local continued = open("%(", "%)") or (above:find("[,^]%s*$") and not text:find("^%s*[)}]"))
  return ((open("{", "}") and 1 or 0) + (continued and 1 or 0)) * vim.fn.shiftwidth()
end

return M
