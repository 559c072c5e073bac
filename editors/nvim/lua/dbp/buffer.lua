-- Keeps a protocol tied to the server whatever its buffer is called.
--
-- Neovim's client knows a document by its buffer's name. It sends every unnamed buffer as `file://`, cannot find
-- its way back from that, and does not notice when a name changes. So an unnamed protocol gets a stand-in name
-- until it is first written, and a protocol that is renamed is closed and opened again.

local M = {}

local STAND_IN = "untitled://"
local group = vim.api.nvim_create_augroup("dbp.buffer", {})

--- The clients that a buffer has left for the time of a renaming.
---@type table<integer, integer[]>
local away = {}

---@param buffer integer
---@return boolean
local function has_stand_in(buffer)
  return vim.api.nvim_buf_get_name(buffer) == STAND_IN .. buffer
end

--- To be called before a buffer's name changes.
---@param buffer integer
function M.leave(buffer)
  for _, client in ipairs(vim.lsp.get_clients({ bufnr = buffer, name = "dbp" })) do
    away[buffer] = vim.list_extend(away[buffer] or {}, { client.id })
    vim.lsp.buf_detach_client(buffer, client.id)
  end
end

---@param buffer integer
local function come_back(buffer)
  for _, id in ipairs(away[buffer] or {}) do
    vim.lsp.buf_attach_client(buffer, id)
  end
  away[buffer] = nil
end

--- Renames a buffer without the events, and without the empty buffer that would keep the old name.
---@param buffer integer
---@param command string
local function rename(buffer, command)
  M.leave(buffer)
  vim.api.nvim_clear_autocmds({ group = group, buffer = buffer })
  vim.api.nvim_buf_call(buffer, function()
    vim.cmd("silent noautocmd keepalt " .. command)
  end)
  for _, other in ipairs(vim.api.nvim_list_bufs()) do
    if other ~= buffer and vim.api.nvim_buf_get_name(other) == STAND_IN .. buffer then
      vim.api.nvim_buf_delete(other, {})
    end
  end
end

--- Shows an error once the autocommand is over, as one line.
---@param text string
local function complain(text)
  vim.schedule(function()
    vim.api.nvim_echo({ { text } }, true, { err = true })
  end)
end

--- Writes as an unnamed buffer does, which takes the name of its first file.
---@param buffer integer
---@param file string
local function write(buffer, file)
  if file == STAND_IN .. buffer then
    complain("E32: No file name")
    return
  end
  -- Neovim's own way wipes the buffer's autocommands, and with them the one that tells the server of a write.
  rename(buffer, "file " .. vim.fn.fnameescape(file))
  -- The command that led here has already refused to overwrite a file unasked.
  local written, failure = pcall(vim.api.nvim_command, "write! " .. vim.v.cmdarg)
  M.settle(buffer)
  if not written then
    complain((tostring(failure):gsub("^Vim%(%a+%):", "")))
  end
end

--- To be called when a buffer's name or file type has changed.
---@param buffer integer
function M.settle(buffer)
  local is_protocol = vim.bo[buffer].filetype == "dbp" and vim.bo[buffer].buftype == ""
  if is_protocol and vim.api.nvim_buf_get_name(buffer) == "" then
    rename(buffer, "file " .. STAND_IN .. buffer)
    vim.api.nvim_create_autocmd("BufWriteCmd", {
      group = group,
      buffer = buffer,
      nested = true,
      callback = function(event)
        write(buffer, event.file)
      end,
    })
  elseif not has_stand_in(buffer) then
    vim.api.nvim_clear_autocmds({ group = group, buffer = buffer })
  elseif not is_protocol then
    rename(buffer, "0file")
    away[buffer] = nil
  end
  come_back(buffer)
end

return M
