import { randomBytes, timingSafeEqual } from 'node:crypto';
import { argon2id } from 'hash-wasm';

/** Anyone can ask for a hash, and `admin` has a fraction of a core. Each hash names its cost, so this can be raised. */
const COST = { memory: 19 * 1024, passes: 2, parallelism: 1 };
const PHC = /^\$argon2id\$v=19\$m=(\d+),t=(\d+),p=(\d+)\$([^$]+)\$([^$]+)$/;

/** Argon2id, as a PHC string. */
export async function hashPassword(password: string): Promise<string> {
  const salt = randomBytes(16);
  const parts = [salt, await stretch(password, salt, COST, 32)].map((bytes) =>
    bytes.toString('base64').replaceAll('=', ''),
  );
  return `$argon2id$v=19$m=${COST.memory},t=${COST.passes},p=${COST.parallelism}$${parts.join('$')}`;
}

/** With no hash it does the same work, so that the time taken does not tell which names exist. */
export async function verifyPassword(password: string, stored: string | undefined): Promise<boolean> {
  if (stored === undefined) return hashPassword(password).then(() => false);
  const [, memory, passes, parallelism, salt, tag] = PHC.exec(stored) ?? [];
  if (!salt || !tag) throw new Error('A stored password hash is not Argon2id');
  const cost = { memory: Number(memory), passes: Number(passes), parallelism: Number(parallelism) };
  const expected = Buffer.from(tag, 'base64');
  return timingSafeEqual(expected, await stretch(password, Buffer.from(salt, 'base64'), cost, expected.length));
}

/** Not node:crypto's, which exists only where Node is built with OpenSSL 3.2 or later. */
async function stretch(password: string, salt: Buffer, cost: typeof COST, hashLength: number): Promise<Buffer> {
  const { memory: memorySize, passes: iterations, parallelism } = cost;
  // Keyboards differ in how they compose the same accented letter.
  const input = { password: password.normalize('NFKC'), salt, memorySize, iterations, parallelism, hashLength };
  return Buffer.from(await argon2id({ ...input, outputType: 'binary' }));
}
