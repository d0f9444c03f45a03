local M = {}

local function check_server()
  local command = vim.lsp.config.rewright.cmd
  local program = type(command) == "table" and command[1] or "rewright"
  if vim.fn.executable(program) == 0 then
    return vim.health.error(("`%s` is not found"):format(program), {
      "Put it on the PATH, or name it: vim.lsp.config('rewright', { cmd = { PATH, 'lsp' } })",
    })
  end
  local version = vim.system({ program, "--version" }, { text = true }):wait(5000)
  if version.code == 0 then
    vim.health.ok(("%s (%s)"):format(vim.trim(version.stdout or ""), vim.fn.exepath(program)))
  else
    vim.health.error(("`%s --version` failed: %s"):format(program, version.stderr))
  end
end

function M.check()
  vim.health.start("rewright")
  if vim.fn.has("nvim-0.11") == 0 then
    return vim.health.error("The plugin needs Neovim 0.11 or later")
  end
  check_server()
  for _, client in ipairs(vim.lsp.get_clients({ name = "rewright" })) do
    vim.health.ok("A server is running for " .. (client.root_dir or "single files"))
  end
  if require("rewright.grammar").is_installed() then
    vim.health.ok("The tree-sitter grammar is installed")
  else
    vim.health.info("The server colours `.rw` files. `:Rewright grammar` adds the tree-sitter grammar.")
  end
end

return M
