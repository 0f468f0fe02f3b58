local N = 2000

-- `fresh` holds the two ends of each pair in turn.
function new()
  local s = { successors = {}, reach = {}, fresh = {} }
  for v = 0, N - 1 do
    local x, first = v * 1009, v - v % 50
    s.successors[x] = {
      (first + (v * 3 + 1) % 50) * 1009,
      (first + (v * v + math.floor(v / 50)) % 50) * 1009,
    }
    s.reach[x] = {}
    s.fresh[2 * v + 1], s.fresh[2 * v + 2] = x, x
  end
  return s
end

function step(s)
  local fresh, next, count = s.fresh, {}, 0
  for i = 1, #fresh, 2 do
    local x = fresh[i]
    local reached = s.reach[x]
    for _, z in ipairs(s.successors[fresh[i + 1]]) do
      if not reached[z] then
        reached[z] = true
        next[count + 1], next[count + 2] = x, z
        count = count + 2
      end
    end
  end
  s.fresh = next
end

function checksum(s)
  local sum = 0
  for x, reached in pairs(s.reach) do
    for y in pairs(reached) do sum = sum + (x + 3 * y) % 1000 end
  end
  return sum
end
