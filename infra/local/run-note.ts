import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

interface RunNote {
  url: string;
  key: string | undefined;
}

const FILE = 'run.json';

/** Leaves a note in the data folder, for as long as this process lives, by which the CLI finds the run. */
export function leaveRunNote(dataDir: string, note: RunNote): void {
  const path = join(dataDir, FILE);
  writeFileSync(path, JSON.stringify({ ...note, pid: process.pid }), { mode: 0o600 });
  process.on('exit', () => rmSync(path, { force: true }));
}

/** Nothing unless a run is using the folder. */
export function readRunNote(dataDir: string): RunNote | undefined {
  try {
    const { url, key, pid } = JSON.parse(readFileSync(join(dataDir, FILE), 'utf8'));
    // Throws if the run was killed and left its note behind.
    process.kill(pid, 0);
    return /^http:\/\/127\.0\.0\.1:\d+$/.test(url) ? { url, key } : undefined;
  } catch {
    return undefined;
  }
}
