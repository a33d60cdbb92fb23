/** The candidate that `name` is most likely a slip for, if any is near enough. */
export function nearestName(name: string, candidates: Iterable<string>): string | undefined {
  const wanted = name.toLowerCase();
  let bound = Math.min(3, Math.floor((name.length + 1) / 3)) + 1;
  let nearest: string | undefined;
  for (const candidate of candidates) {
    if (candidate === name || Math.abs(candidate.length - name.length) >= bound) continue;
    const distance = editDistance(wanted, candidate.toLowerCase(), bound);
    if (distance < bound) [bound, nearest] = [distance, candidate];
  }
  return nearest;
}

/** Swapping two neighbours is one edit. Gives up at `bound`. */
function editDistance(left: string, right: string, bound: number): number {
  let same = 0;
  while (same < left.length && left[same] === right[same]) same++;
  if (same === left.length || same === right.length) return Math.abs(left.length - right.length);
  if (bound <= 1) return bound;
  const after = (fromLeft: number, fromRight: number): number =>
    1 + editDistance(left.slice(same + fromLeft), right.slice(same + fromRight), bound - 1);
  const swapped = left[same] === right[same + 1] && left[same + 1] === right[same];
  return Math.min(after(1, 1), after(1, 0), after(0, 1), swapped ? after(2, 2) : bound);
}
