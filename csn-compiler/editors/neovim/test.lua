-- Drives `csn lsp` from headless Neovim, which is set up by the lines in the manual.
-- `.ci/editors` runs it in an empty folder, with the manual's path in MANUAL.

local PATIENCE_MS = 20000

---@param expected any
---@param actual any
local function same(expected, actual)
  assert(vim.deep_equal(expected, actual), vim.inspect({ expected = expected, actual = actual }))
end

---@return string[]
local function lines()
  return vim.api.nvim_buf_get_lines(0, 0, -1, true)
end

--- Puts the cursor at the first match of a text.
---@param text string
local function find(text)
  vim.api.nvim_win_set_cursor(0, { 1, 0 })
  assert(vim.fn.search("\\V" .. text, "c") > 0, text)
end

--- Waits until the buffer's diagnostics underline these texts.
---@param expected string[]
local function await_underlined(expected)
  local function underlined()
    return vim.tbl_map(function(it)
      return (lines()[it.lnum + 1] or ""):sub(it.col + 1, it.end_col)
    end, vim.diagnostic.get(0))
  end
  vim.wait(PATIENCE_MS, function()
    return vim.deep_equal(expected, underlined())
  end, 10)
  same(expected, underlined())
end

--- Asks about the cursor, and gives the answer and the encoding of its positions.
---@param method string
---@param more table
---@return any, string
local function ask(method, more)
  local client = assert((vim.lsp.get_clients or vim.lsp.get_active_clients)()[1], "no server runs")
  local params = vim.lsp.util.make_position_params(0, client.offset_encoding)
  params = vim.tbl_extend("error", params, more)
  local answers = vim.lsp.buf_request_sync(0, "textDocument/" .. method, params, PATIENCE_MS)
  return assert(answers)[client.id].result, client.offset_encoding
end

local function test()
  local manual = table.concat(vim.fn.readfile(vim.env.MANUAL), "\n")
  assert(loadstring(manual:match("```lua\n(.-)```")))()

  vim.fn.writefile({ "// Counts a hop.", "Relay = { pass = (hops) log[hops] }" }, "relé.csn")
  vim.fn.writefile({
    'import "relé.csn";\r',
    'M = { go = (count) log["😀é", cuont]; net.pass[count] }\r',
    "network{range=2;[this.go[1],M+Relay] a at line[2,1]}\r",
  }, "main.csn")
  vim.cmd("edit main.csn")
  same("dos", vim.bo.fileformat)
  await_underlined({ "cuont" })

  local whole_line = { start = { line = 1, character = 0 }, ["end"] = { line = 2, character = 0 } }
  local fixes, encoding = ask("codeAction", { range = whole_line, context = { diagnostics = {} } })
  vim.lsp.util.apply_workspace_edit(fixes[1].edit, encoding)
  same('M = { go = (count) log["😀é", count]; net.pass[count] }', lines()[2])
  await_underlined({})

  -- Typing after the emoji sends an edit of that range alone.
  find("count];")
  vim.cmd("normal! i🛰 ")
  await_underlined({ "🛰" })
  find("🛰")
  vim.cmd("normal! 2x")
  await_underlined({})

  find("count];")
  assert(ask("hover", {}).contents.value:find("an int"))
  find("pass")
  local offered = vim.tbl_map(function(item)
    return item.label
  end, (ask("completion", {})))
  same({ "go", "pass", "deploy", "handle" }, offered)
  local definition = ask("definition", {})[1]
  same("relé.csn", vim.fn.fnamemodify(vim.uri_to_fname(definition.uri), ":t"))
  same({ line = 1, character = 10 }, definition.range.start)

  vim.lsp.util.apply_workspace_edit(ask("rename", { newName = "forward" }))
  local edits = ask("formatting", { options = { tabSize = 2, insertSpaces = true } })
  vim.lsp.util.apply_text_edits(edits, vim.api.nvim_get_current_buf(), encoding)
  await_underlined({})
  vim.cmd("silent wall")
  same({
    'import "relé.csn";\r',
    'M = { go = (count) log["😀é", count]; net.forward[count] }\r',
    "network {\r",
    "  range = 2;\r",
    "  [this.go[1], M + Relay] a at line[2, 1]\r",
    "}\r",
    "",
  }, vim.fn.readfile("main.csn", "b"))

  -- An unsaved mistake in the import shows in the file that imports it.
  vim.cmd("edit relé.csn")
  same("Relay = { forward = (hops) log[hops] }", lines()[2])
  vim.cmd("%substitute/log.hops/log[hosp/")
  await_underlined({ "hosp" })
  vim.cmd("buffer main.csn")
  await_underlined({ '"relé.csn"' })
end

local has_passed, why = xpcall(test, debug.traceback)
io.stdout:write(has_passed and "Neovim works with csn lsp.\n" or why .. "\n")
vim.cmd(has_passed and "quitall!" or "cquit!")
