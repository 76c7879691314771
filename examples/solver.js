// Deferred acceptance for `matchproof check --command`: a market a line in, a matching a line out.
const readline = require("node:readline");

function da({ preferences, priorities, capacities }) {
  const ranks = new Map(Object.entries(priorities).map(([h, row]) => [h, new Map(row.map((a, k) => [a, k]))]));
  const held = new Map(Object.keys(priorities).map((h) => [h, []]));
  const untried = new Map(Object.entries(preferences).map(([a, row]) => [a, row.values()]));
  const free = Object.keys(preferences);
  while (free.length > 0) {
    const a = free.pop();
    const { value: h, done } = untried.get(a).next();
    if (done) continue;
    const rank = ranks.get(h);
    if (!rank.has(a)) {
      free.push(a);
      continue;
    }
    held.get(h).push(a);
    held.get(h).sort((x, y) => rank.get(x) - rank.get(y));
    if (held.get(h).length > capacities[h]) free.push(held.get(h).pop());
  }
  return Object.fromEntries([...held].flatMap(([h, row]) => row.map((a) => [a, h])));
}

readline.createInterface({ input: process.stdin }).on("line", (line) => {
  console.log(JSON.stringify(da(JSON.parse(line))));
});
