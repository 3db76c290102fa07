import { randomBytes } from 'node:crypto';
import { randomDigits } from '../domain/ids.ts';
import { type Addition, type Series, versionsInUse, withNewVersion } from '../domain/secret.ts';
import { revise } from '../store/revisions.ts';
import { deleteSeries, deleteVersions, getVersion, putVersion, seriesCell } from '../store/secrets.ts';
import type { Db } from '../store/table.ts';
import { type OpenTenant, revisionCache, touchTenant } from '../store/tenants.ts';
import { KEY_BYTES } from './cipher.ts';
import { Keyring } from './keyring.ts';

/**
 * The value goes in first, under a random name; writing the series is what makes it a version. A crash between
 * the two leaves an item that nothing points to, and the secret as it was.
 */
export async function addVersion(
  db: Db,
  tenant: OpenTenant,
  name: string,
  addition: Omit<Addition, 'slot'> & { value: string },
): Promise<{ version: string; isFirst: boolean }> {
  const slot = randomDigits(12);
  const record = recordOf(name, slot);
  const key = randomBytes(KEY_BYTES);
  await putVersion(db, tenant, name, slot, {
    key: tenant.keyring.seal(record, 'key', key),
    value: new Keyring(tenant.space, [key]).seal(record, 'value', Buffer.from(addition.value)),
  });

  const ours = (series: Series | undefined) => series?.validity.find((entry) => entry.slot === slot);
  const { before, after } = await revise(seriesCell(db, tenant, name), (series) =>
    ours(series) ? series : withNewVersion(series, { ...addition, slot }, Date.now()),
  );
  await touchTenant(db, tenant);

  const kept = new Set(slotsOf(after));
  await deleteVersions(
    db,
    tenant,
    name,
    slotsOf(before).filter((old) => !kept.has(old)),
  );
  return { version: ours(after)?.version ?? '', isFirst: before === undefined };
}

export async function readVersion(
  db: Db,
  tenant: OpenTenant,
  name: string,
  series: Series,
  version: string,
): Promise<string | undefined> {
  const slot = series.validity.find((entry) => entry.version === version)?.slot;
  const item = slot && (await getVersion(db, tenant, name, slot));
  if (!item) return undefined;
  const record = recordOf(name, slot);
  return new Keyring(tenant.space, [tenant.keyring.open(record, 'key', item.key)])
    .open(record, 'value', item.value)
    .toString();
}

const inUse = revisionCache<{ series: Series; values: Map<string, string | undefined> } | undefined>(5000);

/** The values that sign or verify now, the current one first. None if there is no such secret. */
export async function valuesInUse(db: Db, tenant: OpenTenant, name: string): Promise<string[]> {
  const loaded = await inUse(tenant, name, async () => {
    const series = await seriesCell(db, tenant, name).read();
    if (!series) return undefined;
    const read = async (version: string) => [version, await readVersion(db, tenant, name, series, version)] as const;
    return { series, values: new Map(await Promise.all(versionsInUse(series, Date.now()).map(read))) };
  });
  // An overlap ends by the clock, with no write to tell the cache.
  return loaded ? versionsInUse(loaded.series, Date.now()).flatMap((version) => loaded.values.get(version) ?? []) : [];
}

/** Returns false if there was no such secret. */
export async function deleteSecret(db: Db, tenant: OpenTenant, name: string): Promise<boolean> {
  const series = await seriesCell(db, tenant, name).read();
  if (!series) return false;
  if (!(await deleteSeries(db, tenant, name, series))) return deleteSecret(db, tenant, name);
  await touchTenant(db, tenant);
  await deleteVersions(db, tenant, name, slotsOf(series));
  return true;
}

function recordOf(name: string, slot: string): string {
  return `secret:${name}#${slot}`;
}

function slotsOf(series: Series | undefined): string[] {
  return series?.validity.map(({ slot }) => slot) ?? [];
}
