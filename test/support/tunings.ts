import type { Tuning } from '../../server/src/engine/tuning';

/** Settings under which small databases take the routes that large ones would. */
export const TUNINGS = {
  default: {},
  fallbacks: {
    keyRewriting: false,
    propagation: false,
    doubtRounds: 0,
    sqlRounds: 0,
    derivationsPerAtom: 0,
    searchSteps: 0,
    listedPieceRows: 0,
    listedRepairs: 0,
    programsPerCall: 1,
    listedAnswers: 0,
  },
  // Each route starts, and then gives up halfway.
  tight: {
    doubtRounds: 1,
    sqlRounds: 1,
    derivationsPerAtom: 1,
    searchSteps: 3,
    listedPieceRows: 4,
    listedRepairs: 2,
    programsPerCall: 2,
    listedAnswers: 1,
  },
  listing: { keyRewriting: false, searchSteps: 0 },
} satisfies Record<string, Partial<Tuning>>;
