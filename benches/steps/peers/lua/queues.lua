local remove, rshift = table.remove, bit.rshift

function new()
  local queues = {}
  for server = 1, 8 do queues[server] = {} end
  return { noise = 1, now = 0, queues = queues, waited = 0 }
end

function step(s)
  local noise = s.noise
  local now = s.now
  local chosen = rshift(noise, 16) % 8 + 1
  for server = 1, 8 do
    local queue = s.queues[server]
    local job = queue[1]
    if server == chosen then
      if #queue < 16 then queue[#queue + 1] = { since = now, takes = 5 + rshift(noise, 8) % 30 } end
    elseif job and now >= job.since + job.takes then
      s.waited = s.waited + now - job.since
      -- This shifts the rest, which is cheap for sixteen jobs at most.
      remove(queue, 1)
    end
  end
  s.noise = next_noise(noise)
  s.now = now + 1
end

function checksum(s)
  local sum = s.waited
  for _, queue in ipairs(s.queues) do sum = sum + #queue end
  return sum
end
