local N = 20000
local min = math.min

function new()
  local weight = {}
  for v = 0, N - 1 do
    local edges = {}
    for k = 1, 5 do
      local w = (v * (2 * k + 1) + k * k) % N
      edges[w * 1009] = 1 + (v + w) % 17
    end
    weight[v * 1009] = edges
  end
  return { weight = weight, distance = { [0] = 0 } }
end

function step(s)
  local distance, next = s.distance, {}
  for v, known in pairs(distance) do next[v] = known end
  for u, from in pairs(distance) do
    for v, weight in pairs(s.weight[u]) do
      next[v] = distance[v] and min(next[v], from + weight) or 1000000
    end
  end
  s.distance = next
end

function checksum(s)
  local sum = 0
  for _, distance in pairs(s.distance) do sum = sum + distance end
  return sum
end
