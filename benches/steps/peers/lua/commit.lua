local WORKING, PREPARED, DONE = 0, 1, 2
local WORKERS = 8
local band, bxor, rshift = bit.band, bit.bxor, bit.rshift

function new()
  local phase = {}
  for w = 1, WORKERS do phase[w] = WORKING end
  return { random = 0ULL, phase = phase, ready = {}, commit = {}, able = {}, rounds = 0 }
end

-- The draw of `choose`, from 1. LuaJIT has 64-bit literals without the FFI, but no 128-bit product,
-- so the high half is put together from 32-bit halves.
local function draw(s, count)
  while true do
    local z = s.random + 0x9e3779b97f4a7c15ULL
    s.random = z
    z = bxor(z, rshift(z, 30)) * 0xbf58476d1ce4e5b9ULL
    z = bxor(z, rshift(z, 27)) * 0x94d049bb133111ebULL
    z = bxor(z, rshift(z, 31))
    local low = z * count
    if low >= count or low >= (0ULL - count) % count then
      local carry = rshift(band(z, 0xffffffffULL) * count, 32)
      return tonumber(rshift(rshift(z, 32) * count + carry, 32)) + 1
    end
  end
end

local function is_all_done(phase)
  for w = 1, WORKERS do
    if phase[w] ~= DONE then return false end
  end
  return true
end

function step(s)
  local phase = s.phase
  local count = 0
  for w = 1, WORKERS do
    if phase[w] == WORKING or (phase[w] == PREPARED and s.commit[w]) then
      count = count + 1
      s.able[count] = w
    end
  end
  if count > 0 then
    local w = s.able[draw(s, count)]
    if phase[w] == WORKING then s.ready[w] = true end
    phase[w] = phase[w] + 1
  elseif is_all_done(phase) then
    for w = 1, WORKERS do
      phase[w] = WORKING
      s.ready[w] = nil
      s.commit[w] = nil
    end
    s.rounds = s.rounds + 1
  else
    for w = 1, WORKERS do
      if s.ready[w] then s.commit[w] = true end
    end
  end
end

function checksum(s)
  local messages = 0
  for _ in pairs(s.ready) do messages = messages + 1 end
  for _ in pairs(s.commit) do messages = messages + 1 end
  return 100 * s.rounds + messages
end
