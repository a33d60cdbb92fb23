import type { Connection } from 'vscode-languageserver';
import { RUN_CHANGED, type Outcome, type RunState } from '../protocol';
import { changedData, changedText } from './inputs';
import { CANCELLED } from './job-client';
import { JobFailure, type Inputs, type JobEvent } from './messages';
import { summarize } from './summary';

const STAGE_INTERVAL_MS = 200;
const MOST_RUNS_WATCHED = 100;

interface Entry {
  state: RunState;
  inputs?: Inputs;
}

/** The runs whose results a client may still be showing. It is told when they end or go out of date. */
export class RunList {
  private entries: Entry[] = [];
  private lastId = 0;

  constructor(
    private readonly connection: Connection,
    private readonly openText: (path: string) => string | undefined,
  ) {}

  async perform(
    about: Pick<RunState, 'action' | 'uri' | 'title' | 'range'>,
    work: (run: number, onEvent: (event: JobEvent) => void) => Promise<Outcome>,
  ): Promise<RunState> {
    const start = performance.now();
    const running = { kind: 'running', stage: '' } as const;
    const entry: Entry = {
      state: { ...about, id: ++this.lastId, startedAt: Date.now(), outcome: running, summary: '' },
    };
    // The client replaces a query's result with that of a run in the same place.
    const replaces = ({ state }: Entry): boolean =>
      state.uri === about.uri &&
      state.title === about.title &&
      state.range?.start.line === about.range?.start.line;
    for (const replaced of this.entries.filter(replaces)) this.retire(replaced, 'it was run again');
    if (this.entries.push(entry) > MOST_RUNS_WATCHED) this.retire(this.entries[0]!, 'it was run long ago');
    this.update(entry, { outcome: running });

    let stage: string = running.stage;
    const ticks = setInterval(() => {
      if (entry.state.summary !== summarize({ ...running, stage }))
        this.update(entry, { outcome: { ...running, stage } });
    }, STAGE_INTERVAL_MS);
    const outcome = await work(entry.state.id, (event) => {
      if (event.type === 'opened') entry.inputs = event.inputs;
      else stage = event.stage;
    }).catch(outcomeOfError);
    clearInterval(ticks);
    this.update(entry, { outcome, milliseconds: performance.now() - start, stale: this.staleness(entry) });
    return entry.state;
  }

  /** Why a run is out of date right now, if it is. */
  staleReason(run: number): string | undefined {
    this.refresh();
    const entry = this.entries.find(({ state }) => state.id === run);
    return entry ? entry.state.stale : 'they were replaced';
  }

  refresh(): void {
    for (const entry of this.entries) {
      const stale = entry.state.outcome.kind === 'running' ? undefined : this.staleness(entry);
      if (stale !== entry.state.stale) this.update(entry, { stale });
    }
  }

  /** A run that is no longer watched must not look current. */
  private retire(entry: Entry, stale: string): void {
    this.entries = this.entries.filter((other) => other !== entry);
    this.update(entry, { stale });
  }

  private staleness(entry: Entry): string | undefined {
    if (!this.entries.includes(entry)) return entry.state.stale;
    return entry.inputs && (changedText(entry.inputs, this.openText) ?? changedData(entry.inputs));
  }

  private update(entry: Entry, change: Partial<RunState>): void {
    const state = { ...entry.state, ...change };
    entry.state = { ...state, summary: summarize(state.outcome) };
    void this.connection.sendNotification(RUN_CHANGED, entry.state);
  }
}

function outcomeOfError(error: unknown): Outcome {
  if (error === CANCELLED) return { kind: 'cancelled' };
  if (error instanceof JobFailure) return error.failure;
  return { kind: 'failed', code: 'internal', message: `The run could not be started: ${error}` };
}
