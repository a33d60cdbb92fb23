import { type Command, Option } from 'commander';
import type { Program } from '../../analysis/program';
import { counted, inWords } from '../../analysis/report';
import { numeral, type Value, valueOfTerm } from '../../analysis/value';
import type { AnswerToExplain } from '../../engine/engine';
import type { Changes, Explanation, SupportingRow } from '../../engine/results';
import { rowText } from '../../service/row-text';
import { UserError } from '../../syntax/diagnostic';
import { textOf } from '../../syntax/source';
import type { Query, SqlQuery } from '../../syntax/tree';
import { changesJson, inconsistencyJson, type Json, rowJson, writeJson } from '../json';
import { loadProgram, queriesAsked } from '../load-program';
import { displayPath } from '../messages';
import { addExamples, formatOption, jsonOption, semanticsOption, timeoutOption } from '../options';
import { visible, writeLines } from '../output';
import { aligned, changeLines, originText, statementText } from '../report-text';
import { type EngineFlags, reportInconsistency, withEngine } from '../with-engine';

interface ExplainFlags extends EngineFlags {
  readonly answer: string;
  readonly query?: string;
  readonly sql?: string;
  readonly format: 'table' | 'json';
}

const MOST_ATOMS_SHOWN = 50;

/** Reads `a, 1, "B"`, with or without brackets around it. */
async function parseRow(text: string, program: Program): Promise<Value[]> {
  const { parse } = await import('../../syntax/parse');
  const { printTerm } = await import('../../syntax/print');
  const { statements, diagnostics } = parse({
    path: '<answer>',
    text: `row(${text.replace(/^\s*\((.*)\)\s*$/s, '$1')}).`,
  });
  const [fact] = statements;
  const terms = diagnostics.length === 0 && fact?.kind === 'rule' ? fact.head[0]!.args : [];
  const values = terms.map((term) =>
    program.kind === 'database'
      ? valueOfTerm(term)
      : term.kind === 'number'
        ? numeral(term.text)
        : printTerm(term),
  );
  if (values.length > 0 && values.every((value) => value !== undefined)) return values;
  throw new UserError(
    'usage',
    `With --query or --sql, --answer is one row of constants, such as '1, smith, "New York"'.`,
  );
}

async function columnsOf(program: Program, query: Query | SqlQuery): Promise<string[]> {
  if (query.kind === 'query') return (await import('../../analysis/queries')).queryColumns(program, query);
  const { translateSql } = await import('../../programs/sql/translate');
  return (await translateSql(program, query)).columns.map(({ name }) => name);
}

async function answerAsked(program: Program, row: string | undefined): Promise<AnswerToExplain> {
  const query = queriesAsked(program)[0]!;
  const columns = await columnsOf(program, query);
  const values = row === undefined ? [] : await parseRow(row, program);
  if (values.length === columns.length) return { query, values };
  const advice =
    row === undefined
      ? `An answer has no variables, but this has ${inWords(columns)}. Text that starts with a capital goes in double quotes.`
      : `The query has ${counted(columns.length, 'column')}, but the answer has ${counted(values.length, 'value')}.`;
  throw new UserError('usage', advice, query.span);
}

function supportLines(support: Explanation['support']): string[] {
  const doubt = ({ breaks, origin }: SupportingRow): string => {
    const constraints = breaks.map(({ statement }) => statementText(statement.span)).join('  ');
    return constraints && `${origin ? 'in doubt under' : 'called for by'} ${constraints}`;
  };
  return support.flatMap((rows, index) => [
    '',
    index === 0 ? 'It follows from:' : 'Or from:',
    ...(rows.length === 0 ? ['  the rules, with no row'] : []),
    ...aligned(
      rows.map((row) => [rowText(row), originText(row) || '(inserted)', doubt(row)]),
      '  ',
    ),
  ]);
}

function repairLines(outcome: string, changes: Changes | undefined): string[] {
  if (!changes || changes.delete.length + changes.insert.length === 0) {
    return changes ? ['', `It ${outcome} in a repair that changes nothing that bears on it.`] : [];
  }
  return ['', `It ${outcome} in a repair with these changes:`, ...changeLines(changes, '  ')];
}

function witnessLines(outcome: string, atoms: readonly string[] | undefined): string[] {
  if (!atoms) return [];
  const rest = atoms.length > MOST_ATOMS_SHOWN ? [`and ${atoms.length - MOST_ATOMS_SHOWN} more`] : [];
  return [
    '',
    `It ${outcome} in the answer set:`,
    `  {${visible([...atoms.slice(0, MOST_ATOMS_SHOWN), ...rest].join(', '))}}`,
  ];
}

function explanationLines(answer: string, explanation: Explanation, { kind }: Program): string[] {
  const { verdict, support, holdsIn, failsIn, witnesses } = explanation;
  const world = kind === 'plain' ? 'answer set' : 'repair';
  const meaning = {
    cautious: `is cautious: it holds in every ${world}`,
    brave: `is only brave: it holds in some ${world}s, and fails in others`,
    never: `is no answer: it holds in no ${world}`,
  }[verdict];
  const examples = witnesses
    ? [...witnessLines('holds', witnesses.holdsIn), ...witnessLines('fails', witnesses.failsIn)]
    : [...repairLines('holds', holdsIn), ...repairLines('fails', failsIn)];
  return [`${visible(answer)} ${meaning}.`, ...supportLines(support), ...examples];
}

function explanationJson({
  verdict,
  inconsistency,
  support,
  holdsIn,
  failsIn,
  witnesses,
}: Explanation): Json {
  const supportingRow = (row: SupportingRow): Json => ({
    row: rowJson(row),
    file: row.origin && displayPath(row.origin.file),
    line: row.origin?.line,
    breaks: row.breaks.map(({ statement }) => textOf(statement.span)),
  });
  return {
    verdict,
    inconsistency: inconsistencyJson(inconsistency),
    holdsIn: holdsIn ? changesJson(holdsIn) : null,
    failsIn: failsIn ? changesJson(failsIn) : null,
    support: support.map((rows) => rows.map(supportingRow)),
    witnesses,
  };
}

async function explain(files: string[], flags: ExplainFlags): Promise<void> {
  const isRow = flags.query !== undefined || flags.sql !== undefined;
  const program = await loadProgram(files, isRow ? flags : { query: flags.answer });
  const answer = await answerAsked(program, isRow ? flags.answer : undefined);
  const explanation = await withEngine(flags, (engine, options) => engine.explain(program, answer, options));
  if (explanation.inconsistency) reportInconsistency(explanation.inconsistency);
  if (flags.format === 'json') await writeJson(explanationJson(explanation));
  else if (!explanation.inconsistency) {
    await writeLines(explanationLines(flags.answer.trim().replace(/[.?]$/, ''), explanation, program));
  }
}

export function registerExplain(program: Command): void {
  const command = program
    .command('explain')
    .description('say why an answer is cautious, only brave, or neither')
    .argument('<files...>', 'database files or plain programs, read as one')
    .requiredOption('--answer <answer>', 'an atom with no variables; with --query or --sql, a row of values')
    .option('--query <query>', 'the query that the row answers')
    .addOption(new Option('--sql <select>', 'the SQL query that the row answers').conflicts('query'))
    .addOption(formatOption(['table', 'json']))
    .addOption(jsonOption())
    .addOption(semanticsOption())
    .addOption(timeoutOption())
    .action(explain);
  addExamples(command, [
    "explain students.dl --answer 'student(1, smith)'",
    `explain students.dl --sql 'SELECT name FROM student' --answer '"Ann Lee"'`,
  ]);
}
