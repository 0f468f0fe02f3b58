local N = 1000000
local band, max = bit.band, math.max

function new()
  local s = { samples = {}, shift = 0, hits = {}, peak = {} }
  for i = 0, N - 1 do s.samples[i] = (i * i * 31 + i * 7919 + math.floor(i / 3)) % 65536 end
  for bin = 0, 255 do s.hits[bin], s.peak[bin] = 0, 0 end
  return s
end

function step(s)
  local samples, shift, hits, peak = s.samples, s.shift, s.hits, s.peak
  for i = 0, N - 1 do
    local sample = samples[i]
    local bin = band(sample + shift, 255)
    hits[bin] = hits[bin] + 1
    peak[bin] = max(peak[bin], sample)
  end
  s.shift = (shift + 1) % 256
end

function checksum(s)
  local sum = 0
  for bin = 0, 255 do sum = sum + bin * s.hits[bin] + s.peak[bin] end
  return sum
end
