import { randomBytes } from 'node:crypto';
import { DecryptCommand, EncryptCommand } from '@aws-sdk/client-kms';
import { Problem } from '../domain/problem.ts';
import type { Space } from '../domain/tenant.ts';
import { MINUTE } from '../domain/time.ts';
import { Cache } from '../runtime/cache.ts';
import type { Services } from '../runtime/services.ts';
import { KEY_BYTES } from './cipher.ts';
import { Keyring } from './keyring.ts';

export interface TenantKeys {
  version: number;
  /** The newest key, wrapped once for each unlocker. */
  wraps: { kind: 'kms'; keyArn: string; blob: Uint8Array }[];
}

/** A tenant, or the deployment itself. */
export interface KeyOwner {
  space: Space;
  keys: TenantKeys;
}

/** The tenant's item is read for every request and batch, so a deleted tenant's cached key is never reached. */
const keyrings = new Cache<Keyring>({ maxAgeMs: 5 * MINUTE, maxEntries: 10_000 });

export async function createKeys(services: Services, space: Space): Promise<{ keys: TenantKeys; keyring: Keyring }> {
  const key = randomBytes(KEY_BYTES);
  const keyArn = services.env.kmsKeyArn;
  const command = new EncryptCommand({ KeyId: keyArn, Plaintext: key, EncryptionContext: contextOf(space) });
  const blob = await orUnavailable(services.kms.send(command).then((answer) => answer.CiphertextBlob));
  return { keys: { version: 1, wraps: [{ kind: 'kms', keyArn, blob }] }, keyring: new Keyring(space, [key]) };
}

/** Throws a 503 `key_unavailable` if no unlocker gives the key. */
export async function unlock<Owner extends KeyOwner>(
  services: Services,
  tenant: Owner,
): Promise<Owner & { keyring: Keyring }> {
  const keyring = await keyrings.get(`${tenant.space} ${tenant.keys.version}`, async () => {
    const [wrap] = tenant.keys.wraps;
    const command = new DecryptCommand({
      KeyId: wrap?.keyArn,
      CiphertextBlob: wrap?.blob,
      EncryptionContext: contextOf(tenant.space),
    });
    return new Keyring(tenant.space, [
      await orUnavailable(services.kms.send(command).then((answer) => answer.Plaintext)),
    ]);
  });
  return { ...tenant, keyring };
}

export function isKeyUnavailable(error: unknown): boolean {
  return error instanceof Problem && error.code === 'key_unavailable';
}

function contextOf(space: Space): Record<string, string> {
  return { 'sealpost:tenant': space };
}

async function orUnavailable(request: Promise<Uint8Array | undefined>): Promise<Uint8Array> {
  let cause: unknown;
  const bytes = await request.catch((error) => {
    cause = error;
  });
  if (bytes) return bytes;
  throw new Problem(503, 'key_unavailable', "KMS did not unlock the tenant's key", { retryAfterSeconds: 10, cause });
}
