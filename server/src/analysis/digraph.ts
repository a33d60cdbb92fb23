// Algorithms on directed graphs. None recurses, since a chain of rules may be as long as the file.

export interface Edge {
  readonly from: string;
  readonly to: string;
}

export function groupBy<Item, Key>(items: Iterable<Item>, keyOf: (item: Item) => Key): Map<Key, Item[]> {
  const groups = new Map<Key, Item[]>();
  for (const item of items) {
    const key = keyOf(item);
    const group = groups.get(key);
    if (group) group.push(item);
    else groups.set(key, [item]);
  }
  return groups;
}

export interface Components {
  /** Every edge between two of them goes from an earlier to a later one. */
  readonly components: readonly (readonly string[])[];
  readonly componentOf: ReadonlyMap<string, number>;
}

/** Tarjan's algorithm, walking against the edges so that sources finish first. */
export function stronglyConnected(nodes: Iterable<string>, edges: readonly Edge[]): Components {
  const names = [...nodes];
  const numbers = new Map<string, number>();
  names.forEach((name, index) => numbers.set(name, index));
  const nextEdge = new Int32Array(names.length).fill(-1);
  const sibling = new Int32Array(edges.length);
  const origin = new Int32Array(edges.length);
  for (let index = edges.length - 1; index >= 0; index--) {
    const target = numbers.get(edges[index]!.to)!;
    origin[index] = numbers.get(edges[index]!.from)!;
    sibling[index] = nextEdge[target]!;
    nextEdge[target] = index;
  }

  const FINISHED = names.length + 1;
  const order = new Int32Array(names.length);
  const lowest = new Int32Array(names.length);
  const components: string[][] = [];
  const componentOf = new Map<string, number>();
  const pending: number[] = [];
  const path: number[] = [];
  let visited = 0;
  const enter = (node: number): void => {
    order[node] = lowest[node] = ++visited;
    pending.push(node);
    path.push(node);
  };
  for (let root = 0; root < names.length; root++) {
    if (order[root] === 0) enter(root);
    while (path.length > 0) {
      const node = path[path.length - 1]!;
      const edge = nextEdge[node]!;
      if (edge >= 0) {
        const other = origin[edge]!;
        if (order[other] === 0) {
          enter(other);
        } else {
          lowest[node] = Math.min(lowest[node]!, lowest[other]!);
          nextEdge[node] = sibling[edge]!;
        }
        continue;
      }
      path.pop();
      if (lowest[node] !== order[node]) continue;
      const members = pending.splice(pending.lastIndexOf(node));
      for (const member of members) {
        lowest[member] = FINISHED;
        componentOf.set(names[member]!, components.length);
      }
      components.push(members.map((member) => names[member]!));
    }
  }
  return { components, componentOf };
}

/** The starting nodes and all that `next` leads to from them. */
export function reachable(starts: Iterable<string>, next: (node: string) => Iterable<string>): Set<string> {
  const reached = new Set(starts);
  for (const node of reached) for (const other of next(node)) reached.add(other);
  return reached;
}

/** The fewest edges that lead from one node to another: none if they are the same, undefined if none do. */
export function shortestPath<E extends Edge>(
  from: string,
  to: string,
  outgoing: (node: string) => Iterable<E>,
): E[] | undefined {
  const arrivals = new Map<string, E | undefined>([[from, undefined]]);
  for (const node of arrivals.keys()) {
    if (arrivals.has(to)) break;
    for (const edge of outgoing(node)) if (!arrivals.has(edge.to)) arrivals.set(edge.to, edge);
  }
  if (!arrivals.has(to)) return undefined;
  const path: E[] = [];
  for (let edge = arrivals.get(to); edge; edge = arrivals.get(edge.from)) path.push(edge);
  return path.reverse();
}
