import type { Tuning } from '../tuning';

export const UNKNOWN = 0;
export const YES = 1;
export const NO = 2;

export type Mode = 'brave' | 'cautious';

/** What is known so far of each goal. It is sound at every moment, so a run may stop at any. */
export class Verdicts {
  readonly brave: Int32Array;
  readonly cautious: Int32Array;

  constructor(readonly goals: Int32Array) {
    this.brave = new Int32Array(goals.length);
    this.cautious = new Int32Array(goals.length);
  }

  get complete(): boolean {
    return !this.brave.includes(UNKNOWN) && !this.cautious.includes(UNKNOWN);
  }

  isOpen(index: number): boolean {
    return this.brave[index] === UNKNOWN || this.cautious[index] === UNKNOWN;
  }

  /** Undefined changes nothing. */
  set(mode: Mode, index: number, holds: boolean | undefined): void {
    if (holds === undefined) return;
    this[mode][index] = holds ? YES : NO;
    if (mode === 'cautious' && holds) this.brave[index] = YES;
    if (mode === 'brave' && !holds) this.cautious[index] = NO;
  }
}

/** The steps that a search may still take. */
export class Budget {
  constructor(private steps: number) {}

  get spent(): boolean {
    return this.steps < 0;
  }

  /** Says whether they were there to take. */
  take(steps: number): boolean {
    return (this.steps -= steps) >= 0;
  }
}

/** Work in proportion to the derivations is never too much. */
const STEPS_PER_DERIVATION = 20;

export function budgetFor(derivationCount: number, { searchSteps }: Tuning): Budget {
  return new Budget(searchSteps && searchSteps + STEPS_PER_DERIVATION * derivationCount);
}
