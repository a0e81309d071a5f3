/** The chunk name of the Lua below, which error positions skip. */
export const PRELUDE_NAME = '=prelude';

/*
 * A long script is paused by yielding from a hook, and Lua 5.1 can't yield through `pcall` or past a coroutine of the
 * script's own. So `pcall` runs its function in a coroutine, and whatever resumes a coroutine relays a pause upwards.
 */
export const PRELUDE = `
local globals, coroutine, relay_pause, is_lua_function = ...
local create, resume, running, status = coroutine.create, coroutine.resume, coroutine.running, coroutine.status
local error, loadstring, pcall, select, type = error, loadstring, pcall, select, type
local concat = table.concat

-- For each coroutine that a pcall made: the one that the script believes it is in.
local stands_for = setmetatable({}, { __mode = 'k' })
local script_thread

local function relay(thread, ...)
  if relay_pause() ~= false then return relay(thread, resume(thread)) end
  return ...
end

local function apparent_thread()
  local thread = running()
  local outer = stands_for[thread]
  if outer ~= nil then return outer end
  return thread ~= script_thread and thread
end

local function report(thread, ok, ...)
  if ok and thread and status(thread) ~= 'dead' then
    return false, 'attempt to yield across metamethod/C-call boundary'
  end
  local problem = ...
  if not ok and type(problem) == 'table' and type(problem.err) == 'string' then return false, problem.err end
  return ok, ...
end

local function rethrow(ok, ...)
  if not ok then error((...), 3) end
  return ...
end

function globals.pcall(...)
  if not is_lua_function((...)) then return report(nil, pcall(...)) end
  local thread = create((...))
  stands_for[thread] = apparent_thread()
  return report(thread, relay(thread, resume(thread, select(2, ...))))
end

function globals.load(read, name)
  local pieces = {}
  for piece in read do
    if piece == '' then break end
    pieces[#pieces + 1] = piece
  end
  return loadstring(concat(pieces), name or '=(load)')
end

function coroutine.running() return apparent_thread() or nil end

function coroutine.resume(thread, ...) return relay(thread, resume(thread, ...)) end

function coroutine.wrap(body)
  local thread = create(body)
  return function(...) return rethrow(relay(thread, resume(thread, ...))) end
end

return function(thread) script_thread = thread end
`;
