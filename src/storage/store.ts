export type Json = number | string | boolean | null | readonly Json[] | { readonly [key: string]: Json };
export type Records = Readonly<Record<string, Json>>;
/** `undefined` removes a record. */
export type Changes = Readonly<Record<string, Json | undefined>>;
export type Written = (error?: Error) => void;

/** Replaces all records at once, or leaves them all as they were. It calls back when they are durable. */
export type Medium = (records: Records, done: Written) => void;

interface Commit {
  changes: Changes;
  readonly done: Written;
}

/** Non-volatile records. A change shows only once the medium holds it. */
export class Store {
  private waiting: Commit[] = [];
  private writing: readonly Commit[] = [];
  private inTransaction = false;

  /**
   * @param medium By default none: the records last as long as the process, and every write is done at once.
   * @param damaged The medium's contents were unreadable, and the store started empty.
   */
  constructor(
    private records: Records = {},
    private readonly medium: Medium = (_records, done) => done(),
    readonly damaged = false,
  ) {}

  get(key: string): Json | undefined {
    return this.records[key];
  }

  commit(changes: Changes, done: Written): void {
    if (this.inTransaction) {
      this.records = withChanges(this.records, [{ changes, done }]);
      return done();
    }
    this.waiting.push({ changes, done });
    this.writeWaiting();
  }

  /** Commits made by `action` take effect at once, and reach the medium together, unless it throws. */
  transaction(action: () => void, done: Written): void {
    const before = this.records;
    this.inTransaction = true;
    try {
      action();
    } catch (error) {
      this.records = before;
      throw error;
    } finally {
      this.inTransaction = false;
    }
    this.commit({}, done);
  }

  /** Shows the commits that are under way as if the medium held them already. */
  anticipate(): void {
    const commits = [...this.writing, ...this.waiting];
    this.records = withChanges(this.records, commits);
    for (const commit of commits) commit.changes = {};
  }

  /** Commits that arrive during a write share the next one. */
  private writeWaiting(): void {
    if (this.writing.length > 0 || this.waiting.length === 0) return;
    const batch = (this.writing = this.waiting);
    this.waiting = [];
    this.medium(withChanges(this.records, batch), (error) => {
      // The changes are merged again, as a transaction may have changed the records meanwhile.
      if (!error) this.records = withChanges(this.records, batch);
      this.writing = [];
      for (const { done } of batch) done(error);
      this.writeWaiting();
    });
  }
}

function withChanges(records: Records, commits: readonly Commit[]): Records {
  const merged = commits.reduce<Changes>((all, { changes }) => ({ ...all, ...changes }), records);
  return Object.fromEntries(Object.entries(merged).filter(([, value]) => value !== undefined)) as Records;
}
