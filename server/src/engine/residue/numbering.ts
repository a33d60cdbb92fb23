// Values on their way into the solver and back. Text becomes `t(N)` and a number that it cannot hold `w(N)`,
// where N keeps the order, so none of the user's text reaches it.
import {
  compareValues,
  fromScaled,
  isNumeral,
  numeral,
  type Numeral,
  scaleOf,
  toScaled,
  shortestDigits,
  termOfValue,
  type Value,
  valueKey,
  valueOfTerm,
} from '../../analysis/value';
import { NUMERAL } from '../../data/sql';
import { integer, symbol } from '../../syntax/build';
import { LARGEST_INTEGER } from '../../programs/clingo/spelling';
import { UserError } from '../../syntax/diagnostic';
import { printTerm } from '../../syntax/print';
import { GENERATED } from '../../syntax/source';
import type { Term } from '../../syntax/tree';
import { mapTerms } from '../../syntax/walk';
import { TypeClash } from '../sql/expressions';
import type { Domain } from './domains';

const fitsSolver = (value: Numeral, scale: number): boolean => {
  const shortest = numeral(shortestDigits(value));
  return scaleOf(shortest) <= scale && Math.abs(Number(toScaled(shortest, scale))) <= LARGEST_INTEGER;
};

interface Treatment {
  /** Numbers and text meet here, so text that spells a number is that number. */
  readonly mixes: boolean;
  /** Its numbers are only compared, and some are too wide, so all go by rank. */
  readonly ranks: boolean;
  /** Its decimals are only added up, so they go as integers, with the point moved this many places. */
  readonly scale: number;
  readonly hasNull: boolean;
}

export class Numbering {
  private readonly treatments = new Map<Domain, Treatment>();
  private readonly ranked: readonly Value[];
  private readonly ranks: ReadonlyMap<string, number>;
  private readonly functions: string[] = [];

  constructor(domains: Iterable<Domain>) {
    const ranked = new Map<string, Value>();
    for (const domain of new Set(domains)) {
      const treatment = treatmentOf(domain);
      this.treatments.set(domain, treatment);
      for (const written of domain.values) {
        const value = asMet(written, treatment);
        if (typeof value === 'string' || treatment.ranks) ranked.set(valueKey(value), value);
      }
    }
    this.ranked = [...ranked.values()].sort(compareValues);
    this.ranks = new Map(this.ranked.map((value, rank) => [valueKey(value), rank]));
  }

  hasNull(domain: Domain): boolean {
    return this.treatments.get(domain)?.hasNull ?? false;
  }

  termOf(written: Value, domain: Domain): Term {
    const treatment = this.treatments.get(domain)!;
    const value = asMet(written, treatment);
    if (value === null) return symbol('null');
    if (isNumeral(value) && !treatment.ranks)
      return integer(toScaled(numeral(shortestDigits(value)), treatment.scale));
    const args = [integer(this.ranks.get(valueKey(value))!)];
    return { kind: 'function', name: isNumeral(value) ? 'w' : 't', args, span: GENERATED };
  }

  functionName(written: string): string {
    if (!this.functions.includes(written)) this.functions.push(written);
    return `f${this.functions.indexOf(written)}`;
  }

  /** A compound term comes back as its text. */
  valueOf(shown: Term, domain: Domain): Value {
    const scale = this.treatments.get(domain)?.scale ?? 0;
    if (shown.kind === 'number') return numeral(shortestDigits(fromScaled(BigInt(shown.text), scale)));
    const rankedValue = (term: Term): Value | undefined =>
      term.kind === 'function' && /^[tw]$/.test(term.name)
        ? this.ranked[Number(printTerm(term.args[0]!))]
        : undefined;
    const simple = rankedValue(shown) ?? valueOfTerm(shown);
    if (simple !== undefined) return simple;
    return printTerm(
      mapTerms(shown, (term) => {
        if (term.kind !== 'function') return term;
        const value = rankedValue(term);
        return value === undefined
          ? { ...term, name: this.functions[Number(term.name.slice(1))]! }
          : termOfValue(value);
      }),
    );
  }
}

function asMet(value: Value, { mixes }: Pick<Treatment, 'mixes'>): Value {
  return mixes && typeof value === 'string' && NUMERAL.test(value) ? numeral(value) : value;
}

function treatmentOf({ values, ordered, calculated, computed, integral, origin }: Domain): Treatment {
  const hasText = values.some((value) => typeof value === 'string');
  const mixes = hasText && (computed !== undefined || values.some(isNumeral));
  if (hasText && calculated) throw new TypeClash('used in arithmetic', origin, calculated);
  if (mixes && ordered) throw new TypeClash('put in order with numbers', origin, ordered);
  const numbers = values.map((value) => asMet(value, { mixes })).filter(isNumeral);
  const arithmetic = calculated ?? computed;
  const digitsAfterPoint = (most: number, value: Numeral): number =>
    Math.max(most, scaleOf(numeral(shortestDigits(value))));
  const scale = arithmetic && !integral ? numbers.reduce(digitsAfterPoint, 0) : 0;
  const wide = numbers.find((value) => !fitsSolver(value, scale));
  if (wide && arithmetic) {
    throw new UserError(
      'integer-overflow',
      `This needs the solver, which has numbers of 32 bits and can only add and subtract decimals, and so cannot take ${wide.digits}. ` +
        'An SQL query can count and add up any numbers.',
      integral ?? arithmetic,
    );
  }
  return { mixes, scale, ranks: wide !== undefined, hasNull: values.includes(null) };
}
