export interface SolveRequest {
  /** In clingo's syntax, printed by us and never copied from a user's text. */
  readonly program: string;
  /** `brave` and `cautious` give one model: the shown atoms that hold in some, or in every, answer set. */
  readonly mode: 'models' | 'brave' | 'cautious';
  /** At most so many models; all if absent. */
  readonly limit?: number;
  /** Counts answer sets that show the same atoms as one. */
  readonly project?: boolean;
  /** Lists every answer set, optimal or not, with its costs. */
  readonly suboptimal?: boolean;
  /** More options for clingo. */
  readonly options?: readonly string[];
  /** Stops the solver, even while it grounds; `solve` then rejects with the signal's reason. */
  readonly signal?: AbortSignal;
}

export interface Model {
  /** The shown atoms and terms, as clingo writes them. */
  readonly atoms: readonly string[];
  /** Highest priority first. */
  readonly costs: readonly number[];
}

/** Under weak constraints, only optimal answer sets count, in every mode. */
export interface Solver {
  /** No model means no answer set. Calls may overlap, and then use more than one core. */
  solve(request: SolveRequest): Promise<Model[]>;
  /** The same models as they are found. The search waits for a slow reader, and ends when the reader leaves. */
  stream(request: SolveRequest): AsyncIterable<Model>;
  close(): Promise<void>;
}
