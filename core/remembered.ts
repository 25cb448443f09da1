type Key = string | number | readonly number[];

/** Does `work` once for each list of keys. Lists are equal if they read the same when joined by commas. */
export function remembered<Keys extends Key[], T>(work: (...keys: Keys) => T): (...keys: Keys) => T {
  const known = new Map<string, T>();
  return (...keys) => {
    const key = keys.join();
    if (!known.has(key)) known.set(key, work(...keys));
    return known.get(key)!;
  };
}
