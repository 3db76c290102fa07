import type { KeyOwner } from '../vault/tenant-keys.ts';
import { type Cell, plainCell } from './revisions.ts';
import type { Db } from './table.ts';

/** Outside `TENANT#` and in no index, so no tenant's id reaches it and no list shows it. */
export function systemKeysCell(db: Db): Cell<KeyOwner> {
  return plainCell<KeyOwner>(db.config, { pk: 'SYSTEM', sk: 'KEYS' });
}
