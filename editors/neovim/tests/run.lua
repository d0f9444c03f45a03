-- Drives the plugin in a copy of editors/workspace. `cargo xtask e2e neovim` runs it.
local here = vim.fs.dirname(arg[0])
vim.opt.runtimepath:prepend(vim.fs.dirname(here))
vim.lsp.config("rewright", { cmd = { arg[1], "lsp" }, root_dir = vim.fn.getcwd() })
vim.cmd("filetype plugin on | runtime! ftdetect/rewright.lua plugin/rewright.lua")
vim.o.report = 1000

local editor = dofile(here .. "/editor.lua")
local expect = editor.expect
local passed, failed = 0, 0

local function test(name, file, body)
  local is_ok, failure = pcall(function()
    editor.open(file)
    body()
  end)
  io.write(is_ok and "ok " or "FAILED ", name, "\n", failure and failure .. "\n" or "")
  passed, failed = passed + (is_ok and 1 or 0), failed + (is_ok and 0 or 1)
  for _, buffer in ipairs(vim.api.nvim_list_bufs()) do
    pcall(vim.api.nvim_buf_delete, buffer, { force = true })
  end
end

local function hover(text, wanted)
  editor.move_to(text)
  vim.lsp.buf.hover()
  expect(editor.other_windows, wanted)
  vim.cmd("fclose!")
end

local function show(text, wanted)
  editor.move_to(text)
  vim.cmd("Rewright show")
  expect(editor.other_windows, wanted)
end

test("diagnostics follow typing, in bytes of the line", "main.rw", function()
  expect(editor.diagnostics, "incomplete")
  vim.api.nvim_buf_set_lines(0, 1, 1, false, { 'assert "𝔹é" == fob(0)' })
  expect(editor.diagnostics, "2:19 unknown-name")
  vim.cmd("2delete")
  expect(editor.diagnostics, "unknown-name", true)
end)

test("hover and definition reach into an import", "main.rw", function()
  hover("plus(fib", "The sum of two numbers.")
  vim.lsp.buf.definition()
  expect(vim.api.nvim_get_current_line, "op plus(Nat, Nat): Nat")
end)

test("a REC file has states in hovers, and a lens that evaluates", "double.rec", function()
  hover("s(N)) ->", "tate")
  editor.move_to("double(s(d0))")
  editor.run_lens("Evaluate term")
  expect(editor.virtual_text, "15: ⇒ s(s(d0))")
end)

test("results show in the line, and a selection evaluates", "main.rw", function()
  expect(editor.hints, "s(s(s(0)))")
  editor.move_to("plus(s(0), s(0))")
  vim.cmd("normal! v15l\27")
  vim.cmd("'<,'>Rewright eval")
  expect(editor.virtual_text, "15: ⇒ s(s(0))")
end)

test("a fix adds the missing case", "main.rw", function()
  expect(editor.diagnostics, "incomplete")
  editor.move_to("half(Nat)")
  editor.choose("missing")
  vim.lsp.buf.code_action()
  expect(editor.text, "eq half(s(0)) =")
end)

test("rename edits a file that is not open", "main.rw", function()
  editor.move_to("plus(fib")
  vim.lsp.buf.rename("add")
  expect(editor.text, "assert add(s(0), s(0))")
  assert(editor.text(vim.fn.bufnr("nat.rw")):find("eq add(s(x), y) = s(add(x, y))", 1, true))
end)

test("a change on disk is noticed", "main.rw", function()
  expect(editor.diagnostics, "incomplete")
  vim.fn.writefile({ "[lints]", 'incomplete = "allow"' }, "rewright.toml")
  expect(editor.diagnostics, "incomplete", true)
  vim.fn.delete("rewright.toml")
  expect(editor.diagnostics, "incomplete")
end)

test("the split shows the automaton, and follows the cursor", "main.rw", function()
  show("fib(Nat)", "fib(s(s(n)))")
  editor.move_to("half(Nat)")
  vim.api.nvim_exec_autocmds("CursorMoved", {})
  expect(editor.other_windows, "half(s(s(n)))")
end)

test("a step of a trace leads to its equation", "main.rw", function()
  editor.move_to("assert plus")
  vim.cmd("Rewright trace")
  expect(editor.other_windows, "s(plus(0, s(0)))")
  vim.cmd("wincmd w | normal ]]]]\r")
  expect(vim.api.nvim_get_current_line, "eq plus(0, y) = y")
end)

test("a loop leaves hover working, and can be cancelled", "long.rw", function()
  editor.move_to("eval spin")
  vim.cmd("Rewright eval")
  hover("down(1000)", "op down(Int): List")
  expect(editor.virtual_text, "running")
  vim.cmd("Rewright cancel")
  expect(editor.virtual_text, "running", true)
end)

test("a long result opens whole", "long.rw", function()
  editor.move_to("eval down")
  editor.run_lens("Evaluate term")
  expect(editor.other_windows, "cons(2, cons(1, nil))")
end)

test("the grammar installs and highlights", "main.rw", function()
  vim.cmd("silent Rewright grammar")
  vim.treesitter.get_parser():parse()
  assert(vim.iter(vim.treesitter.get_captures_at_pos(0, 2, 8)):last().capture == "type")
end)

test("the health check and the help file work", "main.rw", function()
  vim.cmd("silent checkhealth rewright")
  expect(editor.text, "OK rewright ")
  assert(not editor.text():find("ERROR"), editor.text())
  vim.cmd("helptags " .. vim.fs.dirname(here) .. "/doc | help :Rewright-eval")
  expect(vim.api.nvim_get_current_line, ":[range]Rewright eval")
end)

io.write(("neovim: %d passed, %d failed\n"):format(passed, failed))
vim.cmd(failed == 0 and "qall!" or "cquit")
