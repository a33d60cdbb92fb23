// The path of a query: load the tables, find their conflicts, ground the rules, split into pieces, decide.
import { predicateKey } from '../../analysis/program';
import { columnNames } from '../../data/sql';
import type { Atom } from '../../syntax/tree';
import { concatenated, type Conflicts, rowsOf } from '../conflicts/conflicts';
import { type ConflictedTables, findConflicts, type Findings } from '../conflicts/find';
import { relationOf } from '../conflicts/table-doubt';
import { decide } from '../decide/decide';
import { NO, UNKNOWN, Verdicts, YES } from '../decide/verdicts';
import { demandsOn } from '../grounding/demands';
import { GroundRules } from '../grounding/ground-rules';
import { Grounder } from '../grounding/grounder';
import { relaxed, UNKNOWN_ATOM } from '../grounding/relaxation';
import type { Modal } from '../grounding/rule-book';
import { NO_SELECTION, type Selection, selectingAtoms } from '../grounding/selection';
import type { Demand } from '../grounding/sql-rules';
import { hasConflict, mayHaveNoRepair, RepairSpace, type Residue, type Selector } from '../pieces/space';
import type { GoalResidue } from '../residue/residue';
import type { Relation } from '../sql/relation';
import { type Session, storedTables } from '../tables/session';
import { allCautious, type AnswerRelation, atomsIn, withVerdicts } from './answer-relation';
import { groundSelectors } from './ground-selectors';
import { hardAnswers } from './hard-answers';
import { blame, NoRepair, pieceWithoutRepair, statementsAround } from './no-repair';
import type { Plan } from './plan';

export interface EvaluationOptions {
  /** Gives bounds, and never calls the solver. */
  readonly approximate?: boolean;
  /** Settles no row beforehand, and keeps what it takes to trace derivations. */
  readonly explaining?: boolean;
}

/** One scope's conflicts, whose atoms are raised by `offset` in the whole. */
export interface PlacedConflicts extends ConflictedTables {
  readonly offset: number;
}

export class NoBounds extends Error {}

export class Evaluation {
  readonly conflicts: Conflicts;
  readonly grounder: Grounder;
  readonly scopes: readonly PlacedConflicts[];
  /** Turns false when some answer, or whether there is a repair, is left open. */
  exact = true;
  private readonly selection: Selection;
  /** Whether statements that choose among the repairs are left out. */
  readonly unselective: boolean;
  private readonly unknownAtom: number;
  private readonly demands = new Map<string, Demand>();
  private selectors: readonly Selector[] | undefined;
  private commonSpace: RepairSpace | undefined;

  private constructor(
    readonly session: Session,
    plan: Plan,
    private readonly findings: readonly Findings[],
    stored: ReadonlyMap<string, Relation>,
    readonly options: EvaluationOptions,
  ) {
    const tables = new Map(stored);
    let rowCount = 0;
    this.scopes = findings.map(({ whole, settled }) => {
      const scope = { ...(options.explaining ? whole : settled), offset: rowCount };
      for (const [key, table] of scope.tables)
        tables.set(key, relationOf(session.store.dialect, table, rowCount));
      rowCount += scope.conflicts.stored.length - 1;
      return scope;
    });
    session.run.count('rows in doubt', rowCount);
    this.conflicts = concatenated(this.scopes.map(({ conflicts }) => conflicts));

    const ground = new GroundRules(rowCount);
    ground.reserve(1);
    this.unknownAtom = ground.lastAtom;
    tables.set(predicateKey(UNKNOWN_ATOM), {
      from: `(SELECT ${this.unknownAtom} AS atom)`,
      types: [],
      doubtful: true,
    });
    const isHard = (atom: Atom): boolean => plan.book.isHard(predicateKey(atom));
    this.unselective = Boolean(options.approximate) && selectingAtoms(plan.selection).some(isHard);
    this.selection = this.unselective ? NO_SELECTION : plan.selection;
    if (this.unselective && plan.selection.discards.length + plan.selection.risky.length > 0)
      this.exact = false;
    const book = options.approximate ? plan.book.withRules(relaxed(plan.book.rules)) : plan.book;
    this.grounder = new Grounder(session.store, book, tables, ground, {
      modal: (modal) => this.modalRelation(modal),
      rounds: options.explaining,
      demands: this.demands,
      sqlRounds: session.tuning.sqlRounds,
    });
  }

  /** Rejects with `NoRepair` where that shows without search. */
  static async open(session: Session, plan: Plan, options: EvaluationOptions = {}): Promise<Evaluation> {
    const { program, run, tuning } = session;
    const stored = await storedTables(session, plan.tables);
    const findings: Findings[] = [];
    for (const scope of plan.scopes) {
      const notNull = program.constraints.map(({ statement }) => statement.kind === 'notnull');
      const recipe = [scope, program.costs, notNull, plan.book.rulesBelow(scope.derived)];
      const found = await session.remembered('conflicts', scope.tables, recipe, (store) =>
        run.stage('conflicts', () => findConflicts(store, program, scope, stored, tuning)),
      );
      const { violated } = found.settled;
      if (violated)
        throw new NoRepair(statementsAround(program, found.whole.conflicts, [violated], rowsOf(violated)));
      findings.push(found);
    }
    const evaluation = new Evaluation(session, plan, findings, stored, options);
    const demands = await run.stage('ground', () => demandsOn(evaluation.grounder, plan.roots, plan.tables));
    for (const [key, demand] of demands) evaluation.demands.set(key, demand);
    return evaluation;
  }

  isHard(goal: Atom): boolean {
    return this.grounder.book.isHard(predicateKey(goal));
  }

  /** With `orBounds`, a time-out after the grounding gives the bounds that were reached. */
  async answers(goal: Atom, orBounds = false): Promise<AnswerRelation> {
    const { run, store } = this.session;
    if (this.isHard(goal)) {
      if (this.options.approximate) throw new NoBounds();
      const { space, residue } = await this.spaceWith(goal);
      return run.stage('solve', () => hardAnswers(this.session, space, residue, goal));
    }
    const relation = await run.stage('ground', () => this.grounder.relation(goal));
    const goals = await atomsIn(store, relation);
    const verdicts = new Verdicts(goals);
    try {
      await this.decide(verdicts);
    } catch (error) {
      if (!orBounds || !run.timedOut) throw error;
      run.allowOvertime();
      this.exact = false;
    }
    this.exact &&= verdicts.complete;
    return goals.length === 0 ? allCautious(relation) : withVerdicts(store, relation, verdicts);
  }

  async decide(verdicts: Verdicts): Promise<void> {
    const { run, tuning } = this.session;
    const space = await this.space();
    await run.stage('decide', () => decide(run, space, verdicts, tuning, this.options.approximate));
    if (!this.unselective) return;
    // Among fewer repairs, only what holds in all or in none is still known.
    verdicts.goals.forEach((_, index) => {
      if (verdicts.cautious[index] !== YES && verdicts.brave[index] !== NO) {
        verdicts.cautious[index] = verdicts.brave[index] = UNKNOWN;
      }
    });
  }

  /** Rejects with `NoRepair` if it is empty. */
  async space(): Promise<RepairSpace> {
    const hasResidue = selectingAtoms(this.selection).some((atom) => this.isHard(atom));
    return (this.commonSpace ??= await this.checkedSpace(hasResidue ? await this.residue() : undefined));
  }

  /** The repairs together with the answer sets of the rules for a hard goal. */
  async spaceWith(goal: Atom): Promise<{ space: RepairSpace; residue: GoalResidue }> {
    const residue = await this.residue(goal);
    return { space: await this.checkedSpace(residue), residue };
  }

  private async residue(goal?: Atom): Promise<GoalResidue> {
    const { residueOf } = await import('../residue/residue');
    return this.session.run.stage('ground', () => residueOf(this.grounder, this.selected(true), goal));
  }

  private selected(hard: boolean): Selection {
    const only = (atoms: readonly Atom[]): Atom[] => atoms.filter((atom) => this.isHard(atom) === hard);
    const { discards, penalties, risky } = this.selection;
    return { discards: only(discards), penalties: only(penalties), risky: only(risky) };
  }

  private async checkedSpace(residue: Residue | undefined): Promise<RepairSpace> {
    const { program, run, tuning } = this.session;
    const selectors = (this.selectors ??= await run.stage('ground', () =>
      groundSelectors(this.grounder, this.selected(false)),
    ));
    const semantics = run.options.semantics ?? program.semantics;
    const costed = !this.unselective && (semantics === 'cardinality' || program.costs.length > 0);
    const space = await run.stage(
      'split',
      () => new RepairSpace(this.conflicts, this.grounder.ground, { costed, selectors, residue }),
    );
    run.count('pieces', space.blocks.length + space.tangles.filter(hasConflict).length);
    if (this.options.approximate) {
      this.exact &&= !space.tangles.some(mayHaveNoRepair);
      return space;
    }
    const failing = await run.stage('decide', () => pieceWithoutRepair(run, space, tuning.programsPerCall));
    if (failing)
      throw blame(program, concatenated(this.findings.map(({ whole }) => whole.conflicts)), failing);
    return space;
  }

  private async modalRelation({ modality, goal }: Modal): Promise<Relation> {
    const wasExact = this.exact;
    const { from, types } = await this.answers(goal);
    const atom = `CASE WHEN ${modality} = ${YES} THEN 0 ELSE ${this.unknownAtom} END AS atom`;
    const items = [...columnNames(types.length), atom].join(', ');
    const table = await this.session.store.define(
      `SELECT ${items} FROM ${from} AS t WHERE ${modality} <> ${NO}`,
    );
    // What is open here counts only if it leaves an answer of the query open.
    if (this.commonSpace && !this.commonSpace.tangles.some(mayHaveNoRepair)) this.exact = wasExact;
    return { ...table, types, doubtful: Boolean(this.options.approximate) };
  }
}
