local N = 200

function new()
  local a = {}
  for k = 0, N - 1 do a[k] = 0 end
  return { round = 0, a = a, total = 0 }
end

function step(s)
  local a = s.a
  for k = 0, N - 1 do a[k] = (k * k * 31 + s.round * k * 17) % 1009 end
  for i = 1, N - 1 do
    local j = i
    while j > 0 and a[j - 1] > a[j] do
      a[j - 1], a[j] = a[j], a[j - 1]
      j = j - 1
    end
  end
  s.total = s.total + a[N / 2]
  s.round = s.round + 1
end

function checksum(s)
  return s.total
end
