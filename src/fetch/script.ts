/*
 * The CACHE commands of read-through, for servers that lack them.
 *
 * The key holds the plain value. A companion hash holds its notes: `freshUntil`, `limit` (the end of `stale`), `idle`
 * and `expires`, and during a load `token`, `leaseUntil` and `digest`. Other clients write to the key and know nothing
 * of the notes, so their writes have to be detected afterwards:
 *
 * - The notes count only while the key's deadline is the one that they imply. SET, DEL and EXPIRE all change that.
 * - A lease also needs the value to have the same digest, which catches APPEND, INCR and SET KEEPTTL.
 * - Deleting a missing key leaves no trace, so a key that is being loaded always exists. A missing one gets a
 *   placeholder, which is a hash so that no GET takes it for a value. A stale one is kept until the lease ends, but
 *   isn't served past `expires`.
 */
export const SCRIPT = `
local key, companion, step = KEYS[1], KEYS[2], ARGV[1]
local PLACEHOLDER = 'respite:loading'

local function clock()
  local time = redis.call('TIME')
  return time[1] * 1000 + math.floor(time[2] / 1000)
end
local now = clock()

local function deadlineOf(notes)
  return math.max(notes.expires, notes.leaseUntil or 0)
end

local function readNotes()
  local fields, notes = redis.call('HGETALL', companion), {}
  if #fields == 0 then return notes end
  for i = 1, #fields, 2 do
    local name, text = fields[i], fields[i + 1]
    notes[name] = (name == 'token' or name == 'digest') and text or tonumber(text)
  end
  -- Redis 6.2 has no PEXPIRETIME, and its clock moves during a script.
  local ttl = redis.call('PTTL', key)
  local measuredAt = deadlineOf(notes) - ttl
  return ttl >= 0 and measuredAt >= now - 1 and measuredAt <= clock() + 1 and notes or {}
end

local function save(notes)
  redis.call('PEXPIREAT', key, deadlineOf(notes))
  redis.call('DEL', companion)
  if not (notes.freshUntil or notes.idle or notes.token) then return end
  for name, field in pairs(notes) do redis.call('HSET', companion, name, field) end
  redis.call('PEXPIREAT', companion, deadlineOf(notes))
end

local function expiryAfterUse(notes)
  return math.min(notes.limit or math.huge, notes.idle and now + notes.idle or math.huge)
end

local isPlaceholder = redis.call('TYPE', key).ok == 'hash'
  and redis.call('HLEN', key) == 1 and redis.call('HEXISTS', key, PLACEHOLDER) == 1
local stored = not isPlaceholder and redis.pcall('GET', key)
if type(stored) == 'table' then return step ~= 'fill' and stored end
local notes = readNotes()
local value = now <= (notes.expires or now) and stored

local function digest()
  return stored and redis.sha1hex(stored) or PLACEHOLDER
end

local function holder()
  return notes.token and now < notes.leaseUntil and notes.digest == digest() and notes.token
end

local steps = {}

function steps.peek()
  return value
end

function steps.fetch(token, lease)
  if value and notes.idle then
    notes.expires = expiryAfterUse(notes)
    save(notes)
  end
  if value and now <= (notes.freshUntil or now) then return { 'hit', value } end
  if holder() then return value and { 'stale', value } end
  if not stored then
    redis.call('HSET', key, PLACEHOLDER, 1)
    notes = { expires = 0 }
  end
  notes.token, notes.leaseUntil, notes.digest = token, now + lease, digest()
  save(notes)
  return { 'load', token }
end

function steps.fill(token, loaded, maxAge, idle, stale)
  if holder() ~= token then return false end
  redis.call('SET', key, loaded)
  notes = {}
  if maxAge ~= '0' then notes.limit = now + maxAge + stale end
  if stale ~= '0' then notes.freshUntil = now + maxAge end
  if idle ~= '0' then notes.idle = tonumber(idle) end
  notes.expires = expiryAfterUse(notes)
  if notes.expires < math.huge then save(notes) else redis.call('DEL', companion) end
  return 'OK'
end

function steps.fail(token)
  if holder() == token then
    notes.token, notes.leaseUntil, notes.digest = nil, nil, nil
    if value then save(notes) else redis.call('DEL', key, companion) end
  end
  return value
end

return steps[step](unpack(ARGV, 2))
`;
