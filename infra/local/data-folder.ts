import { mkdirSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { DatabaseSync } from 'node:sqlite';
import { LocalError } from './local-error.ts';

const SQLITE_BUSY = 5;

/** The folder that holds a local run's state, and in it the values of the KMS and Secrets Manager stand-ins. */
export class DataFolder {
  readonly path: string;
  readonly #db: DatabaseSync;

  constructor(path: string) {
    this.path = resolve(path);
    let db: DatabaseSync | undefined;
    try {
      mkdirSync(this.path, { recursive: true, mode: 0o700 });
      db = new DatabaseSync(join(this.path, 'keys.db'));
      // This lock is the operating system's, so unlike a pid file it cannot outlive a killed runner.
      db.exec(`PRAGMA locking_mode = EXCLUSIVE; BEGIN EXCLUSIVE;
        CREATE TABLE IF NOT EXISTS entries (key TEXT PRIMARY KEY, value TEXT NOT NULL); COMMIT`);
    } catch (error) {
      db?.close();
      const { errcode, message } = error as Error & { errcode?: number };
      const cause =
        errcode === SQLITE_BUSY
          ? 'is in use by another local run. Stop that one'
          : `cannot be used (${message}). Mend that`;
      throw new LocalError(`The data folder ${this.path} ${cause}, or set SEALPOST_DATA_DIR to another folder.`);
    }
    this.#db = db;
  }

  get<Value>(key: string): Value | undefined {
    const row = this.#db.prepare('SELECT value FROM entries WHERE key = ?').get(key);
    return row && JSON.parse(String(row.value));
  }

  set(key: string, value: unknown): void {
    this.#db.prepare('INSERT OR REPLACE INTO entries VALUES (?, ?)').run(key, JSON.stringify(value));
  }

  close(): void {
    this.#db.close();
  }
}
