import { randomInt } from 'node:crypto';
import { type Space, tenantIdOf } from '../domain/tenant.ts';
import { upTo } from './keys.ts';
import type { Db, Key } from './table.ts';
import { type Tenant, tenantKey } from './tenants.ts';

/** Every batch reads the deployment's switch, so it is kept in several copies. */
const COPIES = 8;

function keyOf(copy: number): Key {
  return { pk: `MAINTENANCE#${copy}`, sk: 'MAINTENANCE' };
}

export async function setMaintenance(db: Db, enabled: boolean): Promise<void> {
  await Promise.all(upTo(COPIES).map((copy) => db.config.put({ ...keyOf(copy), maintenance: enabled })));
}

/** The switch and the tenants that still exist, in one request. */
export async function readSwitchAndTenants(
  db: Db,
  spaces: Space[],
): Promise<{ maintenance: boolean; tenants: Map<Space, Tenant> }> {
  const keys = [keyOf(randomInt(COPIES)), ...spaces.map((space) => tenantKey(tenantIdOf(space)))];
  const [deployment, ...found] = await db.config.getMany<Tenant>(keys);
  return {
    maintenance: deployment?.maintenance ?? false,
    tenants: new Map(found.flatMap((tenant) => (tenant ? [[tenant.space, tenant]] : []))),
  };
}
