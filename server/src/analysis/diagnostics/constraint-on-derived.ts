import type { Span } from '../../syntax/source';
import type { Rule } from '../../syntax/tree';
import { sidesOf } from '../constraint-graph';
import { relatedTo, type Report } from '../report';
import { relevantRules } from '../rule-graph';
import type { Subject } from './subject';

/** Deleting stored rows repairs a derived predicate only if fewer rows never derive more. */
export function constraintOnDerived({ program }: Subject, report: Report): void {
  for (const { statement, core } of program.constraints) {
    const derived = core.flatMap((each) => sidesOf(each).left).filter((key) => !program.tables.has(key));
    if (derived.length === 0) continue;
    const obstacle = relevantRules(program.rules, derived).map(obstacleIn).find(Boolean);
    if (!obstacle) continue;
    const message =
      `This constraint is about a predicate whose rules use ${obstacle.what}, so deleting stored rows may not repair it. ` +
      'To repair what the rules derive, declare it a table with #table.';
    report.error(
      'constraint-on-derived',
      statement.span,
      message,
      relatedTo(obstacle.span, `They use ${obstacle.what} here.`),
    );
  }
}

function obstacleIn(rule: Rule): { what: string; span: Span } | undefined {
  if (rule.choice) return { what: 'a choice', span: rule.span };
  if (rule.head.length > 1) return { what: 'disjunction', span: rule.span };
  for (const literal of rule.body) {
    const { span } = literal;
    if (literal.kind === 'aggregate') return { what: 'an aggregate', span };
    if (literal.kind !== 'literal') continue;
    if (literal.modality) return { what: `#${literal.modality}`, span };
    if (literal.negated) return { what: 'negation', span };
  }
  return undefined;
}
