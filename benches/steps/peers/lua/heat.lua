local N = 256

function new()
  local u, next = {}, {}
  for x = 0, N - 1 do
    u[x], next[x] = {}, {}
    for y = 0, N - 1 do
      u[x][y] = (x * 7 + y * 13) % 101
      next[x][y] = u[x][y]
    end
  end
  return { u = u, next = next }
end

function step(s)
  local u = s.u
  for x = 1, N - 2 do
    local above, row, below, next = u[x - 1], u[x], u[x + 1], s.next[x]
    for y = 1, N - 2 do
      next[y] = 0.25 * (above[y] + below[y] + row[y - 1] + row[y + 1])
    end
  end
  s.u, s.next = s.next, u
end

function checksum(s)
  local sum = 0
  for x = 0, N - 1 do
    for y = 0, N - 1 do sum = sum + math.floor(s.u[x][y] * 1000) end
  end
  return sum
end
