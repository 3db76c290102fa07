import type { Principal, Scope } from '../domain/access.ts';
import { Problem } from '../domain/problem.ts';
import { tenantIdOf } from '../domain/tenant.ts';

export function requireScope(principal: Principal, scope: Scope): void {
  if (!principal.scopes.includes(scope))
    throw new Problem(403, 'forbidden', `Authorization: this needs the "${scope}" scope`);
}

/** `tenantId` is absent on the deployment's own routes. */
export function requireReach(principal: Principal, tenantId: string | undefined): void {
  if (principal.space === undefined || tenantIdOf(principal.space) === tenantId) return;
  throw new Problem(403, 'forbidden', `Authorization: the key is bound to the tenant "${tenantIdOf(principal.space)}"`);
}
