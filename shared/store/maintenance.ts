import { randomInt } from 'node:crypto';
import { upTo } from './keys.ts';
import type { Db, Key } from './table.ts';

/** Every batch reads the deployment's switch, so it is kept in several copies. */
const COPIES = 8;

function keyOf(copy: number): Key {
  return { pk: `MAINTENANCE#${copy}`, sk: 'MAINTENANCE' };
}

export async function setMaintenance(db: Db, enabled: boolean): Promise<void> {
  await Promise.all(upTo(COPIES).map((copy) => db.config.put({ ...keyOf(copy), maintenance: enabled })));
}

export function switchKey(): Key {
  return keyOf(randomInt(COPIES));
}

export async function isInMaintenance(db: Db): Promise<boolean> {
  return (await db.config.get<{ maintenance: boolean }>(switchKey()))?.maintenance ?? false;
}
