import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { type Client, createClient } from '../../shared/sdk/client.ts';
import { loadDotenv } from '../config/environment.ts';
import type { Context } from './command.ts';
import { CliError } from './errors.ts';

export interface Connection {
  url: string;
  key: string | undefined;
}

type Place = Pick<Context, 'cwd' | 'env'>;

export function connect(context: Context): Client {
  return createClient(connectionOf(context));
}

/** Flags, then variables, then the local run. The local run's key goes to no other address. */
export function connectionOf(context: Context): Connection {
  const { options, env } = context;
  const url = (options.url ?? env.SEALPOST_URL)?.trim();
  const key = (options.key ?? env.SEALPOST_API_KEY)?.trim();
  if (options.url !== undefined && !url) throw new CliError('usage', '--url is empty');
  if (url && key) return { url, key };

  const local = findLocalRun(context);
  if (local && (!url || url.replace(/\/+$/, '') === local.url)) return { url: local.url, key: key || local.key };
  if (url) throw new CliError('usage', 'No API key. Set SEALPOST_API_KEY, or give --key.');
  throw new CliError(
    'usage',
    'No deployment. Set SEALPOST_URL and SEALPOST_API_KEY, or run `sealpost dev` in this folder.',
  );
}

/** Leaves a note in the data folder, for as long as this process lives, by which other commands find the run. */
export function announceLocalRun(place: Place, connection: Connection): void {
  const path = notePath(place);
  writeFileSync(path, JSON.stringify({ ...connection, pid: process.pid }), { mode: 0o600 });
  process.on('exit', () => rmSync(path, { force: true }));
}

function findLocalRun({ cwd, env }: Place): Connection | undefined {
  try {
    // `dev` loads `.env`, which may move the data folder.
    const local = { ...env };
    loadDotenv(cwd, local, false);
    const { url, key, pid } = JSON.parse(readFileSync(notePath({ cwd, env: local }), 'utf8'));
    // Throws if the run was killed and left its note behind.
    process.kill(pid, 0);
    return /^http:\/\/127\.0\.0\.1:\d+$/.test(url) ? { url, key } : undefined;
  } catch {
    return undefined;
  }
}

function notePath({ cwd, env }: Place): string {
  return resolve(cwd, env.SEALPOST_DATA_DIR?.trim() || '.sealpost', 'run.json');
}
