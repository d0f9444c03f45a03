-- Lays out views as lines of text.
local M = {}

---@class rewright.Highlight
---@field row integer
---@field first integer
---@field last integer
---@field group string

---@class rewright.Page
---@field lines string[]
---@field highlights rewright.Highlight[]
---@field links table<integer, lsp.Location> By line, from 1.
---@field steps integer[] The line of each step's term.

---@param page rewright.Page
---@param text string
local function append(page, text)
  if text ~= "" then
    vim.list_extend(page.lines, vim.split(text:gsub("\n+$", ""), "\n", { plain = true }))
    table.insert(page.lines, "")
  end
end

--- Adds a line, and highlights the bytes from `first` to `last`.
---@param page rewright.Page
---@param line string
---@param group string
---@param first? integer
---@param last? integer
local function append_line(page, line, group, first, last)
  local highlight = { row = #page.lines, first = first or 0, last = last or #line, group = group }
  table.insert(page.highlights, highlight)
  table.insert(page.lines, (line:gsub("\n", " ")))
end

---@param page rewright.Page
---@param number integer
---@param step rewright.Step
local function append_step(page, number, step)
  local before = ("%3d  %s"):format(number, step.before)
  append_line(page, before .. step.redex .. step.after, "RewrightRedex", #before, #before + #step.redex)
  local line = #page.lines
  table.insert(page.steps, line)
  local caption = ""
  for _, span in ipairs(step.caption) do
    caption = caption .. span.text
    page.links[line] = page.links[line] or span.location
  end
  if caption ~= "" then
    append_line(page, "       " .. caption, "Comment")
    page.links[line + 1] = page.links[line]
  end
end

---@param views rewright.View[]
---@return rewright.Page
function M.of(views)
  ---@type rewright.Page
  local page = { lines = {}, highlights = {}, links = {}, steps = {} }
  for _, view in ipairs(views) do
    append_line(page, view.title, "Title")
    table.insert(page.lines, "")
    for index, step in ipairs(view.steps) do
      append_step(page, index - 1, step)
    end
    if #view.steps > 0 then
      table.insert(page.lines, "")
    end
    append(page, view.text)
    for _, drawing in ipairs(#view.steps == 0 and view.drawings or {}) do
      append(page, drawing.text)
    end
  end
  return page
end

return M
