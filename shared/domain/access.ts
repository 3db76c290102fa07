import type { Space } from './tenant.ts';

export const SCOPES = ['publish', 'read', 'manage', 'read_secrets'] as const;
export type Scope = (typeof SCOPES)[number];

/** Who is calling. */
export interface Principal {
  id: string;
  scopes: readonly Scope[];
  /** The one tenant it may reach. Without it, it reaches them all and the deployment's own routes. */
  space?: Space | undefined;
}
