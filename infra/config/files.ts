import { existsSync, readFileSync, statSync } from 'node:fs';
import { homedir } from 'node:os';
import { join, resolve } from 'node:path';
import { decodeText } from '../../shared/domain/text.ts';
import { messageOf } from './error.ts';
import { CONFIG_LIMITS, TOO_LARGE } from './limits.ts';

const READ_FAULTS: Record<string, string> = {
  ENOENT: 'no such file',
  ENOTDIR: 'no such file',
  EACCES: 'no permission to read the file',
};

export function locate(directory: string, path: string): string {
  return /^~[/\\]/.test(path) ? join(homedir(), path.slice(2)) : resolve(directory, path);
}

export function isFile(path: string): boolean {
  return existsSync(path) && statSync(path).isFile();
}

/** Text in UTF-8 or UTF-16, with `\n` for every line ending. */
export function toText(input: string | Uint8Array): string {
  if (input.length > CONFIG_LIMITS.inputBytes) throw new Error(`the file ${TOO_LARGE}`);
  const text = typeof input === 'string' ? input : decodeText(input);
  return text.replace(/^\uFEFF+/, '').replace(/\r\n?/g, '\n');
}

/** The error leaves the path out: the caller knows it, and it may have been built from a secret. */
export function readText(path: string): string {
  try {
    const stats = statSync(path);
    // Opening a pipe or a device can block for ever.
    if (!stats.isFile()) throw new Error('not a regular file');
    if (stats.size > CONFIG_LIMITS.inputBytes) throw new Error(`the file ${TOO_LARGE}`);
    return toText(readFileSync(path));
  } catch (error) {
    const { code = '', syscall } = error as NodeJS.ErrnoException;
    throw new Error(READ_FAULTS[code] ?? (syscall ? `cannot read the file (${code})` : messageOf(error)));
  }
}
