// The functions that clingo lacks, in the Lua that it embeds. The text is fixed: a program's names and values
// reach it only as arguments. A function that has no result returns the empty table.
import { REFUSAL_MARK } from './refusal';
import { CONS, type Dialect, LARGEST_INTEGER, NIL, SMALLEST_INTEGER } from './spelling';

/** Stands for `_` in the last argument of `gives`. */
export const WILDCARD = "any'";

const COMMON = `
local clingo = require("clingo")
local Type = clingo.SymbolType
local function integer(term) return term.type == Type.Number and term.number or nil end`;

const REFUSE = String.raw`
local function stop(code, site)
  io.stderr:write("${REFUSAL_MARK} ", code, " ", site, "\n")
  error(code)
end
function refuse(code, site) stop(code.string, site.number) end`;

const GIVES = `
local function matches(value, pattern)
  if value == pattern or pattern == clingo.Function("${WILDCARD}") then return true end
  if value.type ~= Type.Function or pattern.type ~= Type.Function then return false end
  local values, patterns = value.arguments, pattern.arguments
  if value.name ~= pattern.name or #values ~= #patterns then return false end
  for i = 1, #values do
    if not matches(values[i], patterns[i]) then return false end
  end
  return true
end
function gives(name, ...)
  local inputs = {...}
  local pattern = table.remove(inputs)
  local value = _G[name.name](table.unpack(inputs))
  return type(value) ~= "table" and matches(value, pattern) and 1 or 0
end`;

const ARITHMETIC = `
local function operation(compute)
  return function(left, right)
    local x, y = integer(left), integer(right)
    local z = x and y and compute(x, y)
    if z and SIGNED and (z < ${SMALLEST_INTEGER} or z > ${LARGEST_INTEGER}) then stop("integer-overflow", -1) end
    return z and (SIGNED or z >= 0) and z <= LIMIT and clingo.Number(z) or {}
  end
end
plus = operation(function(x, y) return x + y end)
minus = operation(function(x, y) return x - y end)
times = operation(function(x, y) return x * y end)
quotient = operation(function(x, y) return y ~= 0 and (x - math.fmod(x, y)) // y end)
remainder = operation(function(x, y) return y ~= 0 and math.fmod(x, y) end)
absdiff = operation(function(x, y) return math.abs(x - y) end)
function within(low, high, term)
  local l, h, x = integer(low), integer(high), integer(term)
  return l and h and x and l <= x and x <= h and 1 or 0
end`;

// A product that is further from 0 than every bound compares with them as an infinity does.
const PRODUCT = `
function product(so_far, factor, ...)
  local bound = select("#", ...) == 0 and ${LARGEST_INTEGER} or 0
  for _, guard in ipairs({...}) do bound = math.max(bound, math.abs(integer(guard) or 0)) end
  local before = integer(so_far) or (so_far == clingo.Supremum and bound + 1 or -bound - 1)
  local value = before * factor.number
  if value > math.min(bound, ${LARGEST_INTEGER}) then return clingo.Supremum end
  return value < -bound and clingo.Infimum or clingo.Number(value)
end`;

const ORDER = `
local function rank(term)
  if term.type == Type.String then return 1, term.string .. '"' end
  if term.type == Type.Number then return 3, term.number end
  if term.type ~= Type.Function then return term == clingo.Infimum and 0 or 5, 0 end
  return #term.arguments == 0 and 2 or 4, term.name
end
function order(left, right)
  if left == right then return 0 end
  local left_rank, left_key = rank(left)
  local right_rank, right_key = rank(right)
  if left_rank ~= right_rank then return left_rank < right_rank and -1 or 1 end
  if left_rank == 4 then
    local lefts, rights = left.arguments, right.arguments
    if #lefts ~= #rights then return #lefts < #rights and -1 or 1 end
    for i = 1, left_key == right_key and #lefts or 0 do
      if lefts[i] ~= rights[i] then return order(lefts[i], rights[i]) end
    end
  end
  return left_key < right_key and -1 or 1
end`;

const LISTS = `
local function named(term, name) return term.type == Type.Function and term.name == name end
local function items(term)
  local found = {}
  while named(term, "${CONS}") do
    local parts = term.arguments
    found[#found + 1], term = parts[1], parts[2]
  end
  return named(term, "${NIL}") and found or nil
end
local function list(values, rest)
  rest = rest or clingo.Function("${NIL}", {clingo.Number(0)})
  for i = #values, 1, -1 do rest = clingo.Function("${CONS}", {values[i], rest}) end
  return rest
end
local function on_list(compute)
  return function(term, ...)
    local values = items(term)
    return values and compute(values, ...) or {}
  end
end
local function position(term, last)
  local n = integer(term)
  return n and n >= 1 and n <= last and n
end
local function leaves(values, found)
  for _, value in ipairs(values) do
    local inner = items(value)
    if inner then leaves(inner, found) else found[#found + 1] = value end
  end
  return found
end
append = on_list(function(values, rest) return items(rest) and list(values, rest) end)
flatten = on_list(function(values) return list(leaves(values, {})) end)
head = on_list(function(values) return values[1] end)
tail = on_list(function(values) return table.remove(values, 1) and list(values) end)
last = on_list(function(values) return values[#values] end)
length = on_list(function(values) return clingo.Number(#values) end)
getnth = on_list(function(values, n) return values[position(n, #values) or 0] end)
reverse = on_list(function(values)
  local backwards = {}
  for i = #values, 1, -1 do backwards[#backwards + 1] = values[i] end
  return list(backwards)
end)
delnth = on_list(function(values, n)
  return position(n, #values) and table.remove(values, n.number) and list(values)
end)
insnth = on_list(function(values, item, n)
  if not position(n, #values + 1) then return nil end
  table.insert(values, n.number, item)
  return list(values)
end)
insLast = on_list(function(values, item) return list(values, list({item})) end)
function member(item, term)
  for _, value in ipairs(items(term) or {}) do
    if value == item then return 1 end
  end
  return 0
end
function subList(part, whole)
  local wanted, values = items(part), items(whole)
  for start = 0, wanted and values and #values - #wanted or -1 do
    local i = 1
    while i <= #wanted and wanted[i] == values[start + i] do i = i + 1 end
    if i > #wanted then return 1 end
  end
  return 0
end`;

// `reached[n]` says that the pattern so far matches the first n characters.
const LIKE = String.raw`
local function characters(term)
  local found = {}
  local text = term.type == Type.String and term.string or tostring(term)
  for character in text:gmatch(utf8.charpattern) do found[#found + 1] = character end
  return found
end
function like(term, pattern)
  local text, reached, escaped = characters(term), {[0] = true}, false
  for _, wanted in ipairs(characters(pattern)) do
    if wanted == "\\" and not escaped then
      escaped = true
    else
      local after = {}
      for n = 0, #text do
        if wanted == "%" and not escaped then after[n] = reached[n] or after[n - 1]
        else after[n] = reached[n - 1] and (text[n] == wanted or wanted == "_" and not escaped) end
      end
      reached, escaped = after, false
    end
  end
  return reached[#text] and 1 or 0
end`;

const PARTS = {
  refuse: REFUSE,
  gives: GIVES,
  arithmetic: ARITHMETIC,
  product: PRODUCT,
  order: ORDER,
  lists: LISTS,
  like: LIKE,
} as const;

export type LibraryPart = keyof typeof PARTS;

/** Empty if no part is used. */
export function libraryScript(used: ReadonlySet<LibraryPart>, dialect: Dialect, limit: number): string {
  if (used.size === 0) return '';
  const computes = used.has('arithmetic');
  const settings = computes ? `\nlocal SIGNED, LIMIT = ${dialect === 'core2'}, ${limit}` : '';
  const parts = Object.entries(PARTS)
    .filter(([name]) => used.has(name as LibraryPart) || (computes && name === 'refuse'))
    .map(([, text]) => text);
  return `#script (lua)${COMMON}${settings}${parts.join('')}\n#end.`;
}
