import { hash } from 'node:crypto';
import type { Id, JobId } from './ids.ts';

/** What a tenant's key can be wrapped for. Of a recovery phrase the deployment has only the public key. */
export type Unlocker = { kind: 'kms'; keyArn: string } | { kind: 'phrase'; publicKey: string };

export type Listed = Unlocker & {
  name?: string | undefined;
  createdAt: number;
  /** `adding` and `removing` last until a rewrap has reached every tenant. */
  status: 'adding' | 'active' | 'removing';
};

/** One run over all keys. It goes round again until a late enough round has met no failure. */
export interface Rewrap {
  id: JobId;
  round?: Round | undefined;
  finishedAt?: number | undefined;
}

export interface Round {
  startedAt: number;
  /** Absent once the round is over. */
  cursor?: string | undefined;
  examined: number;
  changed: number;
  failed: number;
}

export interface Registry {
  unlockers: Listed[];
  /** The latest. A change of the list replaces it, and the older one's job then ends. */
  rewrap?: Rewrap | undefined;
}

export interface KmsSettings {
  kmsKeyArn: string;
  extraKmsKeyArns: string[];
}

/** Made from the key, so adding an unlocker twice adds it once. */
export function unlockerId(unlocker: Unlocker): Id<'unl'> {
  const key = unlocker.kind === 'kms' ? unlocker.keyArn : unlocker.publicKey;
  return `unl_${hash('sha256', key).slice(0, 20).toUpperCase()}`;
}

export function isSame(a: Unlocker, b: Unlocker): boolean {
  return unlockerId(a) === unlockerId(b);
}

export function primaryOf({ kmsKeyArn }: KmsSettings): Unlocker {
  return { kind: 'kms', keyArn: kmsKeyArn };
}

/** IAM lets the functions use no KMS key but those in the settings. */
export function isUsable(unlocker: Unlocker, { kmsKeyArn, extraKmsKeyArns }: KmsSettings): boolean {
  return unlocker.kind === 'phrase' || unlocker.keyArn === kmsKeyArn || extraKmsKeyArns.includes(unlocker.keyArn);
}

/** Those that every key is to be wrapped for now. The primary key is one whatever the list says. */
export function wantedUnlockers({ unlockers }: Registry, settings: KmsSettings): Unlocker[] {
  const primary = primaryOf(settings);
  const others = unlockers.filter(
    (each) => each.status !== 'removing' && isUsable(each, settings) && !isSame(each, primary),
  );
  return [primary, ...others.map(bare)];
}

export function hasPrimary({ unlockers }: Registry, settings: KmsSettings): boolean {
  return unlockers.some((each) => each.status !== 'removing' && isSame(each, primaryOf(settings)));
}

/** Adding one that is being removed calls the removal off. */
export function withUnlocker(unlockers: Listed[], added: Unlocker & Pick<Listed, 'name'>, now: number): Listed[] {
  const known = unlockers.find((each) => isSame(each, added));
  const entry: Listed = {
    ...added,
    name: added.name ?? known?.name,
    createdAt: known?.createdAt ?? now,
    status: known?.status === 'active' ? 'active' : 'adding',
  };
  return [...unlockers.filter((each) => each !== known), entry];
}

/** The list once a rewrap has reached every tenant. A key that the settings shut out was wrapped for nobody. */
export function settled(unlockers: Listed[], settings: KmsSettings): Listed[] {
  return unlockers
    .filter(({ status }) => status !== 'removing')
    .map((each) => (isUsable(each, settings) ? { ...each, status: 'active' } : each));
}

function bare(unlocker: Unlocker): Unlocker {
  return unlocker.kind === 'kms'
    ? { kind: 'kms', keyArn: unlocker.keyArn }
    : { kind: 'phrase', publicKey: unlocker.publicKey };
}
