import type { Series } from '../domain/secret.ts';
import type { SealedFields } from '../vault/keyring.ts';
import { partition, type Range } from './keys.ts';
import { type Cell, type Stored, swap, unchangedSince } from './revisions.ts';
import { mapped } from './streams.ts';
import type { Db, Key } from './table.ts';
import type { OpenTenant, Tenant } from './tenants.ts';

type SeriesItem = Stored<Key & SealedFields<keyof Series>>;

/** A version's own key, sealed under the tenant's, and its value, sealed under its own. */
export interface VersionItem {
  key: Uint8Array;
  value: Uint8Array;
}

function seriesKey(tenant: Tenant, name: string): Key {
  return { pk: partition('SECRETS', tenant.space), sk: name };
}

function versionKey(tenant: Tenant, name: string, slot: string): Key {
  return { pk: partition('VERSIONS', tenant.space), sk: `${name}#${slot}` };
}

function open(tenant: OpenTenant, item: SeriesItem): Stored<Series> {
  return { ...tenant.keyring.openFields<Series>(`secret:${item.sk}`, item), rev: item.rev };
}

export function seriesCell(db: Db, tenant: OpenTenant, name: string): Cell<Series> {
  return {
    read: async () => {
      const item = await db.config.get<SeriesItem>(seriesKey(tenant, name));
      return item && open(tenant, item);
    },
    write: ({ current, oldest, created, updated, maxVersions, validity, overlaps }, previous) => {
      const series: Series = { current, oldest, created, updated, maxVersions, validity, overlaps };
      return swap(
        db.config,
        { ...seriesKey(tenant, name), ...tenant.keyring.sealFields(`secret:${name}`, series) },
        previous,
      );
    },
  };
}

export function readSeries(db: Db, tenant: OpenTenant, range: Range): AsyncGenerator<Series & { name: string }> {
  const items = db.config.query<SeriesItem>({ partition: partition('SECRETS', tenant.space), ...range });
  return mapped(items, (item) => ({ ...open(tenant, item), name: item.sk }));
}

export function deleteSeries(db: Db, tenant: Tenant, name: string, series: Stored<Series>): Promise<boolean> {
  return db.config.delete(seriesKey(tenant, name), unchangedSince(series));
}

export async function putVersion(db: Db, tenant: Tenant, name: string, slot: string, item: VersionItem): Promise<void> {
  await db.config.put({ ...versionKey(tenant, name, slot), ...item });
}

export function getVersion(db: Db, tenant: Tenant, name: string, slot: string): Promise<VersionItem | undefined> {
  return db.config.get<VersionItem>(versionKey(tenant, name, slot));
}

export function deleteVersions(db: Db, tenant: Tenant, name: string, slots: string[]): Promise<void> {
  return db.config.deleteMany(slots.map((slot) => versionKey(tenant, name, slot)));
}
