// One connection to PostgreSQL, inside one read-only transaction that sees one state of the database.
import pg from 'pg';
import type { Database } from '../../analysis/program';
import { UserError } from '../../syntax/diagnostic';
import { serverUrl } from '../databases/location';
import { unreadable } from '../file-access';
import type { TextRow } from '../sql';
import type { DataAccess, SqlConnection } from '../tables';

/** From `#import`. Empty parts leave the URL's. */
export interface Login {
  readonly user: string;
  readonly password: string;
}

const CONNECT_SECONDS = 10;
const WRONG_PASSWORD = '28P01';

/** The settings make cells and string literals read the same on every server. */
const BEGIN = `BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY;
  SET LOCAL standard_conforming_strings = on; SET LOCAL DateStyle = 'ISO'; SET LOCAL TimeZone = 'UTC';
  SET LOCAL extra_float_digits = 1; SET LOCAL bytea_output = 'hex'; SET LOCAL cursor_tuple_fraction = 1;
  SELECT pg_backend_pid()`;

function withParameters(url: string, parameters: Partial<Login>): string {
  const given = Object.entries(parameters).filter(([, value]) => value);
  return given.length === 0 ? url : `${url}${url.includes('?') ? '&' : '?'}${new URLSearchParams(given)}`;
}

function createClient(url: string, database: Database): pg.Client {
  // A password with a bare / ? or # would be taken for other parts of the URL, and be shown with them.
  const misplaced = /^\w+:\/\/[^/?#]*[/?#][^=]*@/.test(url);
  try {
    if (!misplaced) {
      const client = new pg.Client({
        connectionString: url,
        fallback_application_name: 'repairlog',
        connectionTimeoutMillis: CONNECT_SECONDS * 1000,
        keepAlive: true,
        keepAliveInitialDelayMillis: 10_000,
        types: { getTypeParser: () => (text: string) => text } as pg.CustomTypesConfig,
      });
      // A lost connection also fails the statement that is running, or the next.
      return client.on('error', () => {});
    }
  } catch (error) {
    if ('syscall' in (error as Error))
      throw unreadable(`A certificate of ${database.name} cannot be read.`, database.span);
  }
  throw unreadable(
    `The URL of ${database.name} is not valid. Write postgresql://user@host:port/database, with special characters as %XX.`,
    database.span,
  );
}

function addressOf({ user, host, port, database }: pg.Client): string {
  return `postgresql://${encodeURIComponent(user ?? '')}@${host}:${port}/${encodeURIComponent(database ?? '')}`;
}

function causeOf(error: NodeJS.ErrnoException): string {
  if (error.code === 'ECONNREFUSED') return 'the connection was refused. Is the server running';
  if (error.code === 'ENOTFOUND' || error.code === 'EAI_AGAIN') return 'the host is not known';
  return /timeout/.test(error.message)
    ? `there was no answer within ${CONNECT_SECONDS} seconds`
    : error.message;
}

/** Gives the client, and the URL that let it in. */
async function connect(url: string, database: Database, access: DataAccess): Promise<[pg.Client, string]> {
  access.signal?.throwIfAborted();
  const client = createClient(url, database);
  let lacksPassword = false;
  const refuse = (): never => {
    lacksPassword = true;
    throw new Error('No password.');
  };
  if (!client.password) Object.assign(client, { password: refuse });
  const hangUp = (): unknown => client.connection.stream.destroy();
  access.signal?.addEventListener('abort', hangUp);
  try {
    await client.connect();
    return [client, url];
  } catch (error) {
    hangUp();
    access.signal?.throwIfAborted();
    const address = addressOf(client);
    if (lacksPassword) {
      const password = await access.password?.(address);
      if (password) return await connect(withParameters(url, { password }), database, access);
      throw new UserError(
        'password',
        `${address} asks for a password. Put it in the environment variable PGPASSWORD.`,
        database.span,
      );
    }
    const failure = error as NodeJS.ErrnoException;
    if (failure.code === WRONG_PASSWORD)
      throw new UserError('password', `${address} refused the password.`, database.span);
    const cause = causeOf(failure);
    throw unreadable(
      `Cannot connect to ${address}: ${cause}${cause.endsWith('running') ? '?' : '.'}`,
      database.span,
    );
  } finally {
    access.signal?.removeEventListener('abort', hangUp);
  }
}

export class Session implements SqlConnection {
  rowsFetched = 0;
  private backend = '';
  private cancelled: Promise<void> | undefined;

  private constructor(
    private readonly client: pg.Client,
    private readonly url: string,
    private readonly database: Database,
    private readonly signal: AbortSignal | undefined,
  ) {}

  static async open(database: Database, access: DataAccess, login?: Login): Promise<Session> {
    const url = withParameters(serverUrl(database)!, { user: login?.user, password: login?.password });
    const session = new Session(...(await connect(url, database, access)), database, access.signal);
    access.signal?.addEventListener('abort', session.onAbort);
    try {
      session.backend = (await session.query(BEGIN)).rows[0]![0]!;
      return session;
    } catch (error) {
      await session.close();
      throw error;
    }
  }

  async rows(sql: string): Promise<TextRow[]> {
    const { rows } = await this.query(sql);
    this.rowsFetched += rows.length;
    return rows;
  }

  /** The result of the last statement. Its rows do not count as fetched. */
  async query(text: string): Promise<pg.QueryArrayResult<TextRow>> {
    this.signal?.throwIfAborted();
    try {
      return [await this.client.query<TextRow>({ text, rowMode: 'array' })].flat().at(-1)!;
    } catch (error) {
      this.signal?.throwIfAborted();
      const address = addressOf(this.client);
      if (error instanceof pg.DatabaseError && error.severity !== 'FATAL') {
        throw unreadable(`${address} reports: ${error.message}.`);
      }
      throw unreadable(
        `The connection to ${address} was lost: ${(error as Error).message}.`,
        this.database.span,
      );
    }
  }

  async close(): Promise<void> {
    this.signal?.removeEventListener('abort', this.onAbort);
    await Promise.all([this.cancelled, this.client.end()]);
  }

  private readonly onAbort = (): void => {
    this.cancelled = this.cancel();
  };

  /** Hanging up frees us at once, but the server would work on until it had something to send. */
  private async cancel(): Promise<void> {
    this.client.connection.stream.destroy();
    try {
      const [other] = await connect(this.url, this.database, { signal: AbortSignal.timeout(1000) });
      await other.query('SELECT pg_cancel_backend($1)', [this.backend]).finally(() => other.end());
    } catch {
      // The run is over in any case.
    }
  }
}
