-- Builds and starts the tree-sitter grammar of `.rw` files.
local M = {}

local plugin = vim.fn.fnamemodify(vim.fn.resolve(debug.getinfo(1, "S").source:sub(2)), ":p:h:h:h")
local source = vim.fs.normalize(plugin .. "/../../syntax/tree-sitter")

---@return boolean
function M.is_installed()
  return #vim.api.nvim_get_runtime_file("parser/rewright.*", false) > 0
end

---@param buffer integer
function M.start(buffer)
  if M.is_installed() then
    vim.treesitter.start(buffer, "rewright")
  end
end

--- Compiles the parser into the user's data folder, and copies the queries there.
function M.install()
  local compiler = vim.env.CC or "cc"
  if vim.fn.executable(compiler) == 0 then
    return vim.notify("The grammar needs a C compiler. Set $CC.", vim.log.levels.ERROR)
  end
  local site = vim.fn.stdpath("data") .. "/site"
  vim.fn.mkdir(site .. "/parser", "p")
  vim.fn.mkdir(site .. "/queries/rewright", "p")
  -- Writing over a library that is loaded would crash, so a new one is moved into its place.
  local built = site .. "/parser/.rewright.so"
  local command = { compiler, "-O1", "-shared", "-fPIC", "-o", built, source .. "/src/parser.c" }
  local result = vim.system(command, { text = true }):wait()
  if result.code ~= 0 then
    return vim.notify(result.stderr or "", vim.log.levels.ERROR)
  end
  assert(vim.uv.fs_rename(built, site .. "/parser/rewright.so"))
  for name in vim.fs.dir(source .. "/queries") do
    assert(vim.uv.fs_copyfile(source .. "/queries/" .. name, site .. "/queries/rewright/" .. name))
  end
  -- Folders that did not exist at startup are searched only after the option is set again.
  vim.o.runtimepath = vim.o.runtimepath
  for _, buffer in ipairs(vim.api.nvim_list_bufs()) do
    if vim.api.nvim_buf_is_loaded(buffer) and vim.bo[buffer].filetype == "rewright" then
      M.start(buffer)
    end
  end
  vim.notify("Installed the grammar in " .. site)
end

return M
