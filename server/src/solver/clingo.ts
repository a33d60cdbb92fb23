// The solver: clingo in a small pool of threads.
import { UserError } from '../syntax/diagnostic';
import type { Job, PrintedModel } from './messages';
import type { Bounds, GroundRequest, Model, SolveRequest, Solver } from './solver';
import { SolverThread } from './thread';

export interface SolverLimits {
  readonly threads: number;
  /** For each thread. The build of clingo can address no more than 2 GB. */
  readonly memoryBytes: number;
}

const DEFAULT_LIMITS: SolverLimits = { threads: 2, memoryBytes: 2 ** 31 };

// Which models clingo prints depends on whether any weak constraint survives grounding. This one always does.
const FREE_LOWEST_LEVEL = '\n#minimize{0@-2147483647}.';

// By default a model differs little from the one before, and settles few candidates: the time is quadratic.
const DIVERSE_MODELS = ['--sign-def=rnd', '--save-progress=0', '--restart-on-model'];

function jobOf(request: SolveRequest, streamed: boolean): Omit<Job, 'memoryBytes'> {
  const costed = request.program.includes(':~') || request.program.includes('#minimize');
  const optimal = costed && !request.costBound;
  const consequences = request.mode !== 'models';
  const options = ['--warn=none', `--models=${consequences ? 0 : (request.limit ?? 0)}`];
  if (consequences) options.push(`--enum-mode=${request.mode}`);
  else if (request.project) options.push('--project=show');
  if (costed)
    options.push(optimal ? '--opt-mode=optN' : ['--opt-mode=enum', ...request.costBound!].join(','));
  if (optimal && !request.options?.some((option) => option.startsWith('--opt-strategy'))) {
    options.push('--opt-strategy=usc');
  }
  if (consequences && !costed && !request.options) options.push(...DIVERSE_MODELS);
  if (consequences || optimal) options.push('--quiet=1');
  return {
    program: costed ? request.program + FREE_LOWEST_LEVEL : request.program,
    options: [...options, ...(request.options ?? [])],
    delivery: consequences ? 'last' : streamed ? 'each' : 'all',
    output: costed ? 'costed models' : 'models',
  };
}

function splitUnquoted(line: string, separator: string): string[] {
  if (line === '') return [];
  if (!line.includes('"')) return line.split(separator);
  const parts: string[] = [];
  let start = 0;
  let quoted = false;
  for (let index = 0; index < line.length; index++) {
    const character = line[index];
    if (character === '\\') index++;
    else if (character === '"') quoted = !quoted;
    else if (character === separator && !quoted) {
      parts.push(line.slice(start, index));
      start = index + 1;
    }
  }
  parts.push(line.slice(start));
  return parts;
}

function modelOf({ atoms, costs }: PrintedModel): Model {
  return { atoms: splitUnquoted(atoms, ' '), costs: costs.split(' ').slice(0, -1).map(Number) };
}

class ClingoSolver implements Solver {
  private idle: SolverThread[] = [];
  private readonly busy = new Set<SolverThread>();
  private readonly waiting = new Set<() => void>();
  private closings = 0;

  constructor(private readonly limits: SolverLimits) {}

  /** Starts a thread ahead of the first call, so that it loads while the caller does something else. */
  warmUp(): void {
    if (this.idle.length + this.busy.size === 0) this.idle.push(new SolverThread());
  }

  async solve(request: SolveRequest): Promise<Model[]> {
    const models: Model[] = [];
    for await (const batch of this.run(jobOf(request, false), request)) {
      for (const model of batch) models.push(modelOf(model));
    }
    return models;
  }

  async *stream(request: SolveRequest): AsyncGenerator<Model> {
    for await (const batch of this.run(jobOf(request, true), request)) yield* batch.map(modelOf);
  }

  async bounds({ program, ...control }: GroundRequest): Promise<Bounds> {
    const job = {
      program,
      options: ['--warn=none', '--text'],
      delivery: 'all',
      output: 'ground program',
    } as const;
    const certain = new Set<string>();
    const possible = new Set<string>();
    for await (const batch of this.run(job, control)) {
      for (const { atoms } of batch) {
        const [term, condition] = splitUnquoted(atoms, ':');
        possible.add(term!);
        if (condition === undefined) certain.add(term!);
      }
    }
    return { certain: [...certain], possible: [...possible] };
  }

  async close(): Promise<void> {
    this.closings++;
    const threads = [...this.idle.splice(0), ...this.busy];
    for (const wake of this.waiting) wake();
    await Promise.all(threads.map((thread) => thread.stop(closedError())));
  }

  private async *run(
    job: Omit<Job, 'memoryBytes'>,
    { signal, memoryBytes = Infinity }: Omit<GroundRequest, 'program'>,
  ): AsyncGenerator<readonly PrintedModel[]> {
    const closings = this.closings;
    while (this.busy.size >= this.limits.threads && !signal?.aborted && closings === this.closings) {
      await this.turn(signal);
    }
    signal?.throwIfAborted();
    if (closings !== this.closings) throw closedError();
    this.idle = this.idle.filter((thread) => thread.usable);
    const thread = this.idle.pop() ?? new SolverThread();
    this.busy.add(thread);
    try {
      yield* thread.run({ ...job, memoryBytes: Math.min(memoryBytes, this.limits.memoryBytes) }, signal);
    } finally {
      this.busy.delete(thread);
      if (thread.usable) this.idle.push(thread);
      for (const wake of this.waiting) wake();
    }
  }

  /** Resolves when a thread may have become free, or the wait has lost its purpose. */
  private turn(signal?: AbortSignal): Promise<void> {
    return new Promise((resolve) => {
      const wake = (): void => {
        this.waiting.delete(wake);
        signal?.removeEventListener('abort', wake);
        resolve();
      };
      this.waiting.add(wake);
      signal?.addEventListener('abort', wake);
    });
  }
}

function closedError(): UserError {
  return new UserError('cancelled', 'The solver was closed.');
}

/** Threads start when they are first needed, and idle ones do not keep the process alive. */
export function createSolver(limits: Partial<SolverLimits> = {}): Solver & { warmUp(): void } {
  return new ClingoSolver({ ...DEFAULT_LIMITS, ...limits });
}
