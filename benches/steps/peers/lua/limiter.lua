local floor, min, rshift = math.floor, math.min, bit.rshift

function new()
  local users = {}
  for i = 0, 1999 do users[i + 1] = "user-" .. i end
  return { users = users, noise = 1, now = 0, bucket = {}, banned = {}, served = 0 }
end

function step(s)
  local user = s.users[rshift(s.noise, 16) % 2000 + 1]
  local now = s.now
  s.noise = next_noise(s.noise)
  s.now = now + 1
  if s.banned[user] then
    if now % 4 == 0 then s.banned[user] = nil end
    return
  end
  local bucket = s.bucket[user]
  if not bucket then
    bucket = { tokens = 4, since = 0 }
    s.bucket[user] = bucket
  end
  local tokens = min(4, bucket.tokens + floor((now - bucket.since) / 3000))
  if tokens > 0 then
    bucket.tokens = tokens - 1
    bucket.since = now
    s.served = s.served + 1
  else
    s.banned[user] = true
  end
end

function checksum(s)
  local banned = 0
  for _ in pairs(s.banned) do banned = banned + 1 end
  return 1000 * s.served + banned
end
