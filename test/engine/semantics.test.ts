// Every call to the engine against the oracle, on random databases. The tunings take turns.
import { test } from 'node:test';
import { ALL_ASPECTS, answers, assertAgreement, bounds, repairedRows, repairs } from '../support/agreement';
import { sharedEngine } from '../support/engine';
import { Random, seeds } from '../support/random';
import { randomDatabase } from '../support/random-database';
import { SHAPES } from '../support/shapes';
import { TUNINGS } from '../support/tunings';

const engines = Object.entries(TUNINGS).map(([tuning, settings]) => ({
  tuning,
  engine: sharedEngine(settings),
}));

for (const [name, shapeOf] of Object.entries(SHAPES)) {
  test(`the engine agrees with brute force: ${name}`, async () => {
    for (const seed of seeds(4)) {
      const random = new Random(`${name} ${seed}`);
      const shape = shapeOf(random);
      const { tuning, engine } = engines[seed % engines.length];
      const aspects = shape.sql === 'aggregates' ? [answers, bounds, repairs, repairedRows] : ALL_ASPECTS;
      await assertAgreement(
        engine,
        randomDatabase(random, shape),
        aspects,
        `REPAIRLOG_SEED=${seed}, ${tuning} tuning`,
      );
    }
  });
}
