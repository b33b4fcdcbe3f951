-- The requests that wrk sends. They are joined by hand, since wrk shares the cores with the server.
local records, count, data, data64, head
local ALPHABET = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/"

local function base64(text)
  local out = {}
  for at = 1, #text, 3 do
    local a, b, c = text:byte(at, at + 2)
    local bits = a * 65536 + (b or 0) * 256 + (c or 0)
    for i, present in ipairs({ true, true, b ~= nil, c ~= nil }) do
      local digit = math.floor(bits / 64 ^ (4 - i)) % 64 + 1
      out[#out + 1] = present and ALPHABET:sub(digit, digit) or "="
    end
  end
  return table.concat(out)
end

local function key() return string.format("%016d", math.random(records) - 1) end

-- Each write has new data, so that no store can skip it.
local function fresh()
  count = count + 1
  return string.format("%012d", count)
end

local function with_body(line, body)
  return line .. head .. "Content-Type: application/json\r\nContent-Length: " .. #body .. "\r\n\r\n" .. body
end

local kinds = {}
function kinds.read() return "GET /v1/files/bench/records/" .. key() .. head .. "\r\n" end
function kinds.read_by() return "GET /v1/files/bench/records/" .. key() .. "?by=badge" .. head .. "\r\n" end
function kinds.read_packed() return "GET /v1/files/packed/records/" .. key() .. head .. "\r\n" end
function kinds.read_card()
  return "GET /v1/files/cards/records/" .. string.format("%016d", math.random(records) * 7 - 6) .. head .. "\r\n"
end
-- A key that ends in a letter lies between two of those that were loaded.
function kinds.insert_large()
  local between = key():sub(1, 15) .. string.char(96 + math.random(26))
  return with_body("PUT /v1/files/bench/records/" .. between, '{"data":"' .. between .. string.rep("x", 4080) .. '"}')
end
function kinds.write()
  return with_body("PUT /v1/files/bench/records/" .. key(), '{"data":"' .. fresh() .. data .. '"}')
end
function kinds.mixed() return math.random(5) == 1 and kinds.write() or kinds.read() end
function kinds.etcd_read()
  return with_body("POST /v3/kv/range", '{"serializable":true,"key":"' .. base64(key()) .. '"}')
end
function kinds.etcd_write()
  return with_body("POST /v3/kv/put", '{"key":"' .. base64(key()) .. '","value":"' .. base64(fresh()) .. data64 .. '"}')
end

-- Each opens one of the modules that screens.ts has put on the master file, ten to a taxpayer.
function kinds.screen()
  count = count + 1
  local module = count * 7919 % records
  local taxpayer = math.floor(module / 10)
  local body = string.format("AM424 64 295 00000 5400 30 12\n000-%02d-%04d  ADAM %d12 272",
    10 + math.floor(taxpayer / 9999), 1 + taxpayer % 9999, 2010 + module % 10)
  return "POST /v1/compat/terminals/bench/screen" .. head .. "Content-Length: " .. #body .. "\r\n\r\n" .. body
end

function init(args)
  records, count = tonumber(args[2]), tonumber(args[3])
  math.randomseed(tonumber(args[4]))
  head = " HTTP/1.1\r\nHost: 127.0.0.1\r\n"
  if not args[1]:match("^etcd") then head = head .. "Authorization: Bearer " .. args[5] .. "\r\n" end
  data = args[6]:sub(13)
  data64 = base64(data)
  kind = kinds[args[1]]
end

function request() return kind() end

function done(summary, latency)
  local errors = summary.errors
  print(string.format("[%d,%d,%d,%d,%d]", summary.requests, summary.duration, latency:percentile(99),
    latency.max, errors.status + errors.connect + errors.read + errors.write + errors.timeout))
end
