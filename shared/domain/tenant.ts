import type { Id } from './ids.ts';

/**
 * A tenant's id and the id of this incarnation of it. It is in every key and every ciphertext's associated data,
 * so a tenant made under a deleted one's id shares nothing with it.
 */
export type Space = `${string}.${Id<'ten'>}`;

export function spaceOf(tenantId: string, incarnation: Id<'ten'>): Space {
  return `${tenantId}.${incarnation}`;
}

export function tenantIdOf(space: Space): string {
  return space.slice(0, space.indexOf('.'));
}

export const TENANT_ID: RegExp = /^[\w-]{1,64}$/;

export const DEFAULT_SHARDS = 4;

/** Owns what belongs to the deployment itself. No tenant's incarnation has this form. */
export const SYSTEM_SPACE: Space = 'sealpost.ten_SYSTEM';
