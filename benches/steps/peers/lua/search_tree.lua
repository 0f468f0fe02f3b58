local rshift = bit.rshift

function new()
  return { noise = 1, hits = 0, nodes = 0 }
end

local function restart(s)
  s.noise = next_noise(s.noise)
  s.here = s.top
end

function step(s)
  local here = s.here
  if not here then
    s.top = { key = 2500 }
    s.here = s.top
    return
  end
  local wanted = rshift(s.noise, 16) % 5000
  local side = wanted < here.key and "left" or "right"
  if here.key == wanted then
    s.hits = s.hits + 1
    restart(s)
  elseif here[side] then
    s.here = here[side]
  else
    here[side] = { key = wanted }
    s.nodes = s.nodes + 1
    restart(s)
  end
end

function checksum(s)
  return 10000 * s.hits + s.nodes
end
