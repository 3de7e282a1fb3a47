// Each query has one hash. Its field `generation` holds a random token, and each other field an entry, as
// `<expiry in milliseconds>:<value>`. Whatever removes the hash, be it an eviction or a restart, is an invalidation.

const PRELUDE = `
  local hash = KEYS[1]
  local clock = redis.call('TIME')
  local now = clock[1] * 1000 + math.floor(clock[2] / 1000)
  local function expiryOf(entry) return tonumber(string.match(entry, '^(%d+):')) or 0 end`;

/** Takes the key, a new token and the lifetime. Gives the generation, the time and, on a hit, the entry. */
export const READ = `${PRELUDE}
  local generation, entry = unpack(redis.call('HMGET', hash, 'generation', ARGV[1]))
  if generation and entry and expiryOf(entry) > now then return { generation, now, entry } end
  if not generation then
    generation = ARGV[2]
    redis.call('HSET', hash, 'generation', generation)
  end
  if redis.call('PTTL', hash) < tonumber(ARGV[3]) then redis.call('PEXPIRE', hash, ARGV[3]) end
  return { generation, now }`;

/** Takes the key, the generation of the miss, the entry and the bound. It clears expired entries as it goes. */
export const WRITE = `${PRELUDE}
  if redis.call('HGET', hash, 'generation') ~= ARGV[2] or expiryOf(ARGV[3]) <= now then return end
  redis.call('HSET', hash, ARGV[1], ARGV[3])
  for _, field in ipairs(redis.call('HRANDFIELD', hash, 4)) do
    if field ~= 'generation' and field ~= ARGV[1] then
      local isFull = redis.call('HLEN', hash) - 1 > tonumber(ARGV[4])
      if isFull or expiryOf(redis.call('HGET', hash, field)) <= now then redis.call('HDEL', hash, field) end
    end
  end`;

export const INVALIDATE = `redis.call('UNLINK', KEYS[1])`;
