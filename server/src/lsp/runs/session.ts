import type { Connection } from 'vscode-languageserver';
import type { Program } from '../../analysis/program';
import { pathOfUri, uriOf } from '../../service/locations';
import { DEFAULT_SETTINGS, type Settings } from '../protocol';
import type { RunHost } from './host';
import { JobClient } from './job-client';
import type { Findings, Sources } from './messages';
import { RunList } from './run-list';
import { Violations } from './violations';

const WATCH_INTERVAL_MS = 500;
const LIVE_CHECK_LIMIT_MS = 20_000;

/** What the commands and requests of one client share. */
export class Session {
  settings: Settings = DEFAULT_SETTINGS;
  /** For runs. It holds the latest answers and the loaded tables. */
  readonly runner: JobClient;
  /** For checks while typing and for generating, which must not wait behind a long run. */
  readonly assistant: JobClient;
  readonly runs: RunList;
  readonly violations: Violations;
  // Polling works with every client, outside the workspace, and on network drives.
  private readonly watch = setInterval(() => this.refresh(), WATCH_INTERVAL_MS).unref();

  constructor(
    readonly connection: Connection,
    readonly host: RunHost,
  ) {
    this.runner = new JobClient(connection, () => this.clientDraws);
    this.assistant = new JobClient(connection, () => this.clientDraws);
    this.runs = new RunList(connection, (path) =>
      host.documents
        .all()
        .find(({ uri }) => pathOfUri(uri) === path)
        ?.getText(),
    );
    this.violations = new Violations({
      checksAsYouType: () => this.settings.checkAsYouType,
      checkInline: (program) => this.checkInline(program),
      republish: (uri) => host.republish(uri),
    });
  }

  get clientDraws(): boolean {
    return this.host.options.drawsResults === true;
  }

  get trusted(): boolean {
    return this.host.options.trusted !== false;
  }

  /** A value of the wrong type counts as not given. */
  configure(given: Record<string, unknown> | undefined): void {
    const valid = Object.entries(DEFAULT_SETTINGS).map(([name, standard]) => [
      name,
      typeof given?.[name] === typeof standard ? given![name] : standard,
    ]);
    this.settings = Object.fromEntries(valid);
  }

  sourcesOf({ documents }: Program): Sources {
    const { file } = documents[0]!;
    const entry = { uri: uriOf(file), text: file.text };
    const others = this.host.documents.all().filter(({ uri }) => uri !== entry.uri);
    return {
      entry,
      others: others.map((each) => ({ uri: each.uri, text: each.getText() })),
      trusted: this.trusted,
    };
  }

  warmUp(): void {
    if (!this.runner.process.started) this.runner.process.call('warmUp', undefined).catch(() => {});
  }

  refresh(): void {
    this.runs.refresh();
    this.violations.refresh();
  }

  async close(): Promise<void> {
    clearInterval(this.watch);
    await Promise.all([this.runner.close(), this.assistant.close()]);
  }

  private checkInline(program: Program): Promise<Findings | undefined> {
    const signal = AbortSignal.timeout(LIVE_CHECK_LIMIT_MS);
    return this.assistant.process.call('checkInline', this.sourcesOf(program), { signal }).catch((error) => {
      this.connection.console.info(`The facts were not checked: ${error?.message}`);
      return undefined;
    });
  }
}
