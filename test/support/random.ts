// Seeded choices for property tests. REPAIRLOG_SEED and REPAIRLOG_RUNS (a factor) widen the search.
export { Random } from '../../bench/random';

/** One seed for each run, starting from REPAIRLOG_SEED. */
export function seeds(usualRuns: number): number[] {
  const first = Number(process.env.REPAIRLOG_SEED ?? 1);
  const runs = Math.ceil(usualRuns * Number(process.env.REPAIRLOG_RUNS ?? 1));
  return Array.from({ length: runs }, (_, index) => first + index);
}
