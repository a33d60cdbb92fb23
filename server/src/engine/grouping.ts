/** Disjoint sets of the numbers below `size`. The least member stands for its set. */
export class UnionFind {
  private readonly parents: Int32Array;

  constructor(size: number) {
    this.parents = new Int32Array(size);
    for (let member = 0; member < size; member++) this.parents[member] = member;
  }

  find(member: number): number {
    const { parents } = this;
    while (parents[member] !== member) member = parents[member] = parents[parents[member]!]!;
    return member;
  }

  join(left: number, right: number): void {
    const first = this.find(left);
    const second = this.find(right);
    this.parents[Math.max(first, second)] = Math.min(first, second);
  }
}

export function append<Key, Item>(lists: Map<Key, Item[]>, key: Key, item: Item): void {
  const list = lists.get(key);
  if (list) list.push(item);
  else lists.set(key, [item]);
}

/** Puts items that share a link, directly or through others, in one group. */
export function connectedGroups<Item, Link>(
  items: readonly Item[],
  linksOf: (item: Item) => Iterable<Link>,
): Item[][] {
  const sets = new UnionFind(items.length);
  const firstWith = new Map<Link, number>();
  items.forEach((item, index) => {
    for (const link of linksOf(item)) {
      const first = firstWith.get(link);
      if (first === undefined) firstWith.set(link, index);
      else sets.join(first, index);
    }
  });
  const groups = new Map<number, Item[]>();
  items.forEach((item, index) => append(groups, sets.find(index), item));
  return [...groups.values()];
}
