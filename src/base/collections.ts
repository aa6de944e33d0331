/** Adds an entry as the newest, and drops the oldest while there are more than `most`. */
export function remember<Key, Item>(map: Map<Key, Item>, key: Key, item: Item, most: number): void {
  map.delete(key);
  map.set(key, item);
  for (const oldest of map.keys()) {
    if (map.size <= most) break;
    map.delete(oldest);
  }
}

export function groupBy<Item, Key>(items: readonly Item[], keyOf: (item: Item) => Key): [Item, ...Item[]][] {
  const groups = new Map<Key, [Item, ...Item[]]>();
  for (const item of items) {
    const group = groups.get(keyOf(item));
    if (group) group.push(item);
    else groups.set(keyOf(item), [item]);
  }
  return [...groups.values()];
}
