-- What follows `noise` in the machines' linear congruential generator.
local function next_noise(noise)
  -- Times 1103515245 in two halves, since the whole product is past the 53 bits of a double.
  return bit.band(bit.band(noise * 16838, 0x7fff) * 65536 + noise * 20077 + 12345, 0x7fffffff)
end
