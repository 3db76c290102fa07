import { createReadStream } from 'node:fs';
import { resolve } from 'node:path';
import { createInterface } from 'node:readline/promises';
import { type Readable, Writable } from 'node:stream';
import { LIMITS, MIB } from '../../shared/domain/limits.ts';
import { decodeText } from '../../shared/domain/text.ts';
import { messageOf } from '../config/error.ts';
import type { Context } from './command.ts';
import { CliError } from './errors.ts';
import { printable } from './terminal.ts';

/** The largest body, in UTF-16 with its mark. */
const MOST_BYTES = 2 * LIMITS.bodyBytes + 2;

/** The text of a file, or of standard input for `-`. */
export async function readText({ stdin, cwd }: Context, file: string): Promise<string> {
  const name = file === '-' ? 'standard input' : file;
  try {
    const stream: Readable = file === '-' ? stdin : createReadStream(resolve(cwd, file));
    const chunks: Buffer[] = [];
    let length = 0;
    for await (const chunk of stream) {
      length += chunk.length;
      if (length > MOST_BYTES)
        throw new Error(`too large; nothing that Sealpost takes is over ${LIMITS.bodyBytes / MIB} MiB`);
      chunks.push(chunk);
    }
    return decodeText(Buffer.concat(chunks));
  } catch (error) {
    const isMissing = (error as NodeJS.ErrnoException).code === 'ENOENT';
    throw new CliError('usage', `${name}: ${isMissing ? 'no such file' : messageOf(error)}`);
  }
}

/** From a prompt that shows nothing, or from standard input. White space around it is dropped, unless `exact`. */
export async function readSecret(
  context: Context,
  label: string,
  options: { twice?: boolean; exact?: boolean } = {},
): Promise<string> {
  const typed = context.stdin.isTTY;
  const text = typed ? await ask(context, `${label}: `, true) : await readText(context, '-');
  if (typed && options.twice && text !== (await ask(context, `${label} again: `, true))) {
    throw new CliError('usage', `${label}: the two entries differ`);
  }
  const secret = options.exact ? text : text.trim();
  if (secret === '') throw new CliError('usage', `${label}: nothing was given on standard input`);
  return secret;
}

/** Passes with `--yes`, or if the user agrees. A script has nobody to ask. */
export async function confirm(context: Context, question: string): Promise<void> {
  if (context.options.yes) return;
  if (!context.stdin.isTTY) throw new CliError('usage', `${question} Add --yes to go ahead.`);
  const answer = await ask(context, `${question} [y/N] `, false);
  if (!/^y(es)?$/i.test(answer.trim())) throw new CliError('failed', 'Nothing was changed');
}

async function ask({ stdin, stderr }: Context, question: string, hidden: boolean): Promise<string> {
  const output = hidden ? new Writable({ write: (_chunk, _encoding, done) => done() }) : stderr;
  // This turns the terminal's own echo off, so it comes before the question.
  const reader = createInterface({ input: stdin, output, terminal: true, historySize: 0 });
  const cancel = new AbortController();
  reader.on('SIGINT', () => cancel.abort()).on('close', () => cancel.abort());
  if (hidden) stderr.write(printable(question));
  try {
    return await reader.question(printable(question), { signal: cancel.signal });
  } finally {
    reader.close();
    if (hidden) stderr.write('\n');
  }
}
