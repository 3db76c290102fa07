import { resolve } from 'node:path';
import { type Client, createClient } from '../../shared/sdk/client.ts';
import { loadDotenv } from '../config/environment.ts';
import { readRunNote } from '../local/run-note.ts';
import type { Context } from './command.ts';
import { CliError } from './errors.ts';

export interface Connection {
  url: string;
  key: string | undefined;
}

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

function findLocalRun({ cwd, env }: Context): Connection | undefined {
  // A local run loads `.env`, which may move the data folder.
  const local = { ...env };
  loadDotenv(cwd, local, false);
  return readRunNote(resolve(cwd, local.SEALPOST_DATA_DIR?.trim() || '.sealpost'));
}
