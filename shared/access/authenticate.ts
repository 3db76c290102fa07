import { type Principal, SCOPES } from '../domain/access.ts';
import { Problem } from '../domain/problem.ts';
import type { Request } from '../http/request.ts';
import type { Services } from '../runtime/services.ts';
import { isAdminKey } from './admin-key.ts';

export async function authenticate(services: Services, request: Request): Promise<Principal> {
  const key = /^\s*bearer\s+(\S+)\s*$/i.exec(request.headers.authorization ?? '')?.[1];
  if (!key) throw new Problem(401, 'unauthorized', 'Authorization: send "Bearer" and an API key');
  if (await isAdminKey(services.env.adminKeySecretArn, key)) return { id: 'admin', scopes: SCOPES };
  throw new Problem(401, 'unauthorized', 'Authorization: the key is not valid');
}
