// `#const` and `#maxint`.
import type { Statement, Term } from '../syntax/tree';
import { mapTerms, termsOf } from '../syntax/walk';
import { relatedTo, type Report } from './report';

/** A constant's value is not looked up again: after `#const n=a. #const m=n.`, `m` is the symbol `n`. */
export function substituteConstants(statements: readonly Statement[], report: Report): readonly Statement[] {
  const values = new Map<string, Term>();
  for (const statement of statements) {
    if (statement.kind !== 'const') continue;
    const { name, value } = statement;
    const earlier = values.get(name.text);
    if (earlier) {
      const message = `The constant ${name.text} is already defined.`;
      report.error('duplicate-declaration', name.span, message, relatedTo(earlier.span, 'Its first value.'));
    } else if (termsOf(value).some((term) => term.kind === 'variable' || term.kind === 'anonymous')) {
      report.error('invalid-constant', value.span, `The value of ${name.text} cannot hold a variable.`);
    } else {
      values.set(name.text, value);
    }
  }
  if (values.size === 0) return statements;

  const replace = (term: Term): Term => {
    const value = term.kind === 'symbol' && values.get(term.name);
    return value ? { ...value, span: term.span } : term;
  };
  return statements.map((statement) => {
    if (statement.kind === 'const') return statement;
    if (statement.kind !== 'table') return mapTerms(statement, replace);
    const options = statement.options.map((option) => ({ ...option, value: replace(option.value) }));
    return { ...statement, options };
  });
}

/** The first `#maxint` counts. As in DLV, a later smaller one is ignored and a later larger one refused. */
export function readMaxint(statements: readonly Statement[], report: Report): number | undefined {
  let first: Term | undefined;
  let limit: number | undefined;
  for (const statement of statements) {
    if (statement.kind !== 'limit') continue;
    const { value } = statement;
    if (value.kind !== 'number' || !/^\d+$/.test(value.text)) {
      report.error('invalid-constant', value.span, '#maxint must be an integer, 0 or more.');
    } else if (!first || limit === undefined) {
      first = value;
      limit = Number(value.text);
    } else if (Number(value.text) !== limit) {
      const severity = Number(value.text) > limit ? 'error' : 'warning';
      const message = `#maxint is already ${limit}, and the first one counts.`;
      report[severity](
        'duplicate-declaration',
        value.span,
        message,
        relatedTo(first.span, 'It is set here.'),
      );
    }
  }
  return limit;
}
