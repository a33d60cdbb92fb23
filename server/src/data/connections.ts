interface Closable {
  close(): Promise<void>;
}

/** Keeps each server's transaction open from one table to the next, so that all are read at one moment. */
export class Connections {
  private readonly open = new Map<string, Closable>();

  /** One call at a time. A connection on which something fails is not used again. */
  async use<Connection extends Closable, Result>(
    key: string,
    connect: () => Promise<Connection>,
    work: (connection: Connection) => Promise<Result>,
  ): Promise<Result> {
    const connection = (this.open.get(key) as Connection | undefined) ?? (await connect());
    this.open.delete(key);
    try {
      const result = await work(connection);
      this.open.set(key, connection);
      return result;
    } catch (error) {
      await connection.close();
      throw error;
    }
  }

  async close(): Promise<void> {
    const connections = [...this.open.values()];
    this.open.clear();
    await Promise.all(connections.map((connection) => connection.close()));
  }
}
