export async function scrape(api) {
  const samples = (await api.get("/metrics")).split("\n").filter((line) => /^\w/.test(line));
  return Object.fromEntries(
    samples.map((line) => /^(.+) (\S+)$/.exec(line)).map(([, name, value]) => [name, Number(value)]),
  );
}
