/** Starts the key's list if it has none. */
export function addToList<Key, Item>(lists: Map<Key, Item[]>, key: Key, item: Item): void {
  if (!lists.get(key)?.push(item)) lists.set(key, [item]);
}

/** `Map.groupBy`, which Node 20 lacks. */
export function groupedBy<Key, Item>(items: Iterable<Item>, keyOf: (item: Item) => Key): Map<Key, Item[]> {
  const groups = new Map<Key, Item[]>();
  for (const item of items) addToList(groups, keyOf(item), item);
  return groups;
}

/** A counting sort, which keeps the order of equals. An item's key is `keys[item]`, and is less than `limit`. */
export function sortedByKey(items: Uint32Array, keys: Uint32Array, limit: number): Uint32Array {
  const starts = new Uint32Array(limit + 1);
  const sorted = new Uint32Array(items.length);
  for (let at = 0; at < items.length; at++) starts[keys[items[at]] + 1]++;
  for (let key = 0; key < limit; key++) starts[key + 1] += starts[key];
  for (let at = 0; at < items.length; at++) sorted[starts[keys[items[at]]]++] = items[at];
  return sorted;
}
