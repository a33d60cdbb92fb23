// The least and the greatest value of SQL's aggregates over the repairs, for each group.
import { compareValues, fromScaled, numeral, toScaled, type Value, valueKey } from '../../analysis/value';
import { columnNames, isNumeric, valueOfCell } from '../../data/sql';
import type { SqlType } from '../../data/tables';
import type { AggregateColumn } from '../../programs/sql/translation';
import { UserError } from '../../syntax/diagnostic';
import { YES } from '../decide/verdicts';
import { listedAnswers } from '../listed-answers';
import type { Evaluation } from '../query/evaluation';
import type { Goal } from '../query/goal';
import type { Answers, ValueRange } from '../results';
import { TypeClash } from '../sql/expressions';
import { atomOf, valuesOfRow } from '../sql/relation';
import { exactly, NOTHING, type Spread, together } from './spread';
import { looseSpread, settleTallies, type Tally } from './tally';

interface Group {
  readonly values: readonly Value[];
  readonly cautious: boolean;
  readonly atom: number;
}

/** Between a column's cells and the integers that are added up or compared. */
interface Scale {
  integerOf(cell: string): bigint;
  valueOf(integer: bigint): Value;
}

interface Aggregated {
  /** By group. */
  readonly tallies: readonly Tally[];
  rangeOf(group: number): ValueRange;
}

const keyOf = (values: readonly Value[]): string => values.map(valueKey).join();

export async function answersWithRanges(evaluation: Evaluation, { atom, columns }: Goal): Promise<Answers> {
  const { run, store, tuning } = evaluation.session;
  if (
    [atom, ...columns.flatMap((column) => (column.kind === 'aggregate' ? [column.rows] : []))].some((read) =>
      evaluation.isHard(read),
    )
  ) {
    throw new UserError(
      'unsupported',
      'An SQL aggregate cannot read a predicate that needs the solver to ground it.',
      atom.span,
    );
  }
  const { from, types } = await evaluation.answers(atom, true);
  const groups = (
    await store.rows(
      `SELECT ${['cautious', 'atom', ...columnNames(types.length)].join(', ')} FROM ${from} AS t`,
    )
  ).map((row) => ({
    cautious: Number(row[0]) === YES,
    atom: Number(row[1]),
    values: valuesOfRow(row, types, 2),
  }));
  const aggregates = new Map<AggregateColumn, Aggregated>();
  for (const column of columns) {
    if (column.kind === 'aggregate')
      aggregates.set(
        column,
        await run.stage('ground', () => aggregated(evaluation, column, groups, types.length)),
      );
  }
  const tallies = [...aggregates.values()].flatMap((aggregate) => aggregate.tallies);
  try {
    if (!run.timedOut && !evaluation.unselective) {
      const space = await evaluation.space();
      await run.stage('decide', () =>
        settleTallies(run, space, tallies, tuning, evaluation.options.approximate ?? false),
      );
    }
  } catch (error) {
    if (!run.timedOut) throw error;
  }
  if (tallies.some(({ spread, contributions }) => !spread && contributions.length > 0)) {
    evaluation.exact = false;
    run.notes.add('Some ranges may be wider than the true ones.');
  }
  const answers = groups.map(({ values, cautious }, group) => ({
    cautious,
    cells: columns.map((column) =>
      column.kind === 'value' ? values[column.position]! : aggregates.get(column)!.rangeOf(group),
    ),
  }));
  return listedAnswers(answers);
}

async function aggregated(
  evaluation: Evaluation,
  column: AggregateColumn,
  groups: readonly Group[],
  width: number,
): Promise<Aggregated> {
  const { store } = evaluation.session;
  const relation = await evaluation.grounder.relation(column.rows);
  const counts = column.function === 'count';
  const type: SqlType = counts ? { kind: 'integer', scale: 0, nullable: false } : relation.types[width]!;
  if (column.function === 'sum' && !isNumeric(type) && type.kind !== 'null') {
    throw new TypeClash('added up', relation.types[width]!.origin, column.span);
  }
  const grouping = columnNames(width);
  const rows = `${relation.from} AS t WHERE ${atomOf('t', relation)}`;
  const cell =
    counts || type.kind === 'null' ? '1' : isNumeric(type) ? `c${width}` : store.dialect.binary(`c${width}`);
  const sure = await store.rows(
    `SELECT ${[...grouping, `${column.function}(${cell})`].join(', ')} FROM ${rows} = 0 GROUP BY ${grouping.join(', ') || '()'} HAVING count(*) > 0`,
  );
  const doubtful = relation.doubtful
    ? await store.rows(`SELECT ${[...grouping, cell, 'atom'].join(', ')} FROM ${rows} <> 0 ORDER BY atom`)
    : [];

  const operation = counts || column.function === 'sum' ? 'sum' : 'min';
  const scale =
    operation === 'sum'
      ? sumScale(type)
      : rankScale(
          [...sure, ...doubtful].map((row) => row[width]!),
          type,
          column.function === 'max',
        );
  const indexOf = new Map(groups.map(({ values }, index) => [keyOf(values), index]));
  const groupOf = (row: (string | null)[]): number | undefined =>
    indexOf.get(keyOf(valuesOfRow(row, relation.types.slice(0, width))));
  // A count is 0, and not null, in a group that has nothing to count.
  const fixed = groups.map(({ cautious }): Spread => (counts && cautious ? exactly(0n) : NOTHING));
  const tallies = groups.map(({ cautious, atom }): Tally => {
    const contributions = counts && !cautious ? [{ atom, value: 0n, marker: true }] : [];
    return { operation, contributions, span: column.span };
  });
  for (const row of sure) fixed[groupOf(row)!] = exactly(scale.integerOf(row[width]!));
  for (const row of doubtful) {
    tallies[groupOf(row) ?? -1]?.contributions.push({
      atom: Number(row[width + 1]),
      value: scale.integerOf(row[width]!),
    });
  }
  return {
    tallies,
    rangeOf(group) {
      const tally = tallies[group]!;
      const { range } = together(operation, fixed[group]!, tally.spread ?? looseSpread(tally));
      if (!range) return { min: null, max: null };
      const [min, max] =
        column.function === 'max' ? [range.greatest, range.least] : [range.least, range.greatest];
      return { min: scale.valueOf(min), max: scale.valueOf(max) };
    },
  };
}

function sumScale(type: SqlType): Scale {
  return {
    integerOf: (cell) => toScaled(numeral(cell), type.scale),
    valueOf: (integer) => valueOfCell(fromScaled(integer, type.scale).digits, type),
  };
}

function rankScale(cells: readonly string[], type: SqlType, descending: boolean): Scale {
  const comparable = (cell: string): Value => (isNumeric(type) ? numeral(cell) : cell);
  const sorted = [...new Set(cells)].sort(
    (left, right) => (descending ? -1 : 1) * compareValues(comparable(left), comparable(right)),
  );
  const ranks = new Map(sorted.map((cell, rank) => [cell, BigInt(rank)]));
  return {
    integerOf: (cell) => ranks.get(cell)!,
    valueOf: (rank) => valueOfCell(sorted[Number(rank)]!, type),
  };
}
