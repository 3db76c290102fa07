import { hash, timingSafeEqual } from 'node:crypto';
import { GetSecretValueCommand, SecretsManagerClient } from '@aws-sdk/client-secrets-manager';
import { SECOND } from '../domain/time.ts';
import { clientConfig } from '../runtime/aws.ts';
import { Cache, once } from '../runtime/cache.ts';

const client = once(() => new SecretsManagerClient(clientConfig()));

/** After a rotation the old key works for up to 30 s, and the new one within 2 s. */
const accepted = new Cache<Buffer>({ maxAgeMs: 30 * SECOND, maxEntries: 1 });
const rechecked = new Cache<Buffer>({ maxAgeMs: 2 * SECOND, maxEntries: 1 });

export async function isAdminKey(secretArn: string, key: string): Promise<boolean> {
  const digest = hash('sha256', key, 'buffer');
  const latest = () => rechecked.get(secretArn, () => loadDigest(secretArn));
  if (timingSafeEqual(digest, await accepted.get(secretArn, latest))) return true;
  if (!timingSafeEqual(digest, await latest())) return false;
  accepted.forget(secretArn);
  return true;
}

async function loadDigest(secretArn: string): Promise<Buffer> {
  const { SecretString } = await client().send(new GetSecretValueCommand({ SecretId: secretArn }));
  if (!SecretString?.trim()) throw new Error('The admin key secret is empty');
  return hash('sha256', SecretString.trim(), 'buffer');
}
