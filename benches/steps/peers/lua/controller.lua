local IDLE, HEAT, COOL = 0, 1, 2
local band, rshift = bit.band, bit.rshift

function new()
  return { mode = IDLE, temperature = 200, noise = 1, energy = 0, switches = 0 }
end

function step(s)
  local temperature, noise = s.temperature, s.noise
  local drifted = temperature + rshift(noise, 16) % 7 - 3
  -- Times 1103515245 in two halves, since the whole product is past the 53 bits of a double.
  s.noise = band(band(noise * 16838, 0x7fff) * 65536 + noise * 20077 + 12345, 0x7fffffff)
  if s.mode == IDLE then
    s.temperature = drifted
    if temperature < 180 then
      s.mode, s.switches = HEAT, s.switches + 1
    elseif temperature > 220 then
      s.mode, s.switches = COOL, s.switches + 1
    end
  elseif s.mode == HEAT then
    s.temperature, s.energy = drifted + 4, s.energy + 5
    if temperature >= 200 then s.mode = IDLE end
  else
    s.temperature, s.energy = drifted - 4, s.energy + 3
    if temperature <= 200 then s.mode = IDLE end
  end
end

function checksum(s)
  return s.temperature + 1000 * s.switches + s.energy
end
