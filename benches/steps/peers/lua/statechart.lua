local rshift = bit.rshift

function new()
  local visits = { closed = 0, opening = 0, open = 0, closing = 0 }
  return { noise = 1, door = "closed", timer = 0, visits = visits }
end

local function event_of(noise)
  local n = rshift(noise, 16) % 8
  if n < 2 then return "button" elseif n == 2 then return "obstacle" else return "tick" end
end

local function enter(s, door)
  s.door = door
  s.timer = 0
  s.visits[door] = s.visits[door] + 1
end

function step(s)
  local event = event_of(s.noise)
  local door = s.door
  s.noise = next_noise(s.noise)
  if door == "closed" then
    if event == "button" then enter(s, "opening") end
  elseif door == "opening" then
    if s.timer >= 3 then enter(s, "open") else s.timer = s.timer + 1 end
  elseif door == "open" then
    if event == "button" or s.timer >= 9 then enter(s, "closing") else s.timer = s.timer + 1 end
  elseif event == "obstacle" then
    enter(s, "opening")
  elseif s.timer >= 3 then
    enter(s, "closed")
  else
    s.timer = s.timer + 1
  end
end

function checksum(s)
  local visits = s.visits
  return visits.closed + 3 * visits.opening + 7 * visits.open + 11 * visits.closing
end
