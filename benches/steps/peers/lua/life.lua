local N = 256
local bor = bit.bor

function new()
  local alive, next = {}, {}
  for x = 0, N - 1 do
    alive[x], next[x] = {}, {}
    for y = 0, N - 1 do
      local seed = x * x * 31 + y * 17 + x * y * 7 + math.floor(x * y / 5)
      alive[x][y], next[x][y] = seed % 11 < 4 and 1 or 0, 0
    end
  end
  return { alive = alive, next = next }
end

-- A look-up, since a branch that goes either way would leave the trace.
local FATE = { [0] = 0, 0, 0, 1, 0, 0, 0, 0, 0, 0 }

function step(s)
  local alive = s.alive
  for x = 0, N - 1 do
    local above, row, below, next = alive[(x - 1) % N], alive[x], alive[(x + 1) % N], s.next[x]
    for y = 0, N - 1 do
      local left, right = (y - 1) % N, (y + 1) % N
      local neighbours = above[left] + above[y] + above[right] + row[left] + row[right]
        + below[left] + below[y] + below[right]
      next[y] = FATE[bor(neighbours, row[y])]
    end
  end
  s.alive, s.next = s.next, alive
end

function checksum(s)
  local sum = 0
  for x = 0, N - 1 do
    for y = 0, N - 1 do sum = sum + s.alive[x][y] * (x + 3 * y) end
  end
  return sum
end
