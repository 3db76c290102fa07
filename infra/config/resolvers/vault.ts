import { homedir } from 'node:os';
import { join } from 'node:path';
import * as z from 'zod';
import { isFile, readText } from '../files.ts';
import { encodePath, fetchJson, fileNamedBy, Refusal, type Server } from '../http.ts';
import { type Resolver, type ResolverContext, splitArgument } from '../resolver.ts';

const fields = z.record(z.string(), z.unknown());
const mountReply = z.object({ data: z.object({ path: z.string(), options: fields.nullish() }) });
const versioned = z.object({ data: fields, metadata: z.object({ version: z.number() }) });

/** HashiCorp Vault, with either version of its key/value engine. */
export const vault: Resolver = {
  secretStore: true,
  reads: (variable) => variable.startsWith('VAULT_'),
  async resolve(argument, context) {
    const [path, key] = splitArgument(argument, 'path:key');
    const server = connect(context);
    const { data } = await fetchJson(server, `/v1/${await apiPath(server, path)}`, z.object({ data: fields }));
    const secret = versioned.safeParse(data).data?.data ?? data;
    if (!Object.hasOwn(secret, key)) throw new Error('the secret has no such key');
    return secret[key];
  },
};

function connect(context: ResolverContext): Server {
  const { env, signal } = context;
  if (!env.VAULT_ADDR) throw new Error('VAULT_ADDR is not set');
  const tokenFile = join(env.HOME ?? homedir(), '.vault-token');
  const token = env.VAULT_TOKEN || (isFile(tokenFile) ? readText(tokenFile) : undefined);
  return {
    name: 'Vault',
    url: env.VAULT_ADDR,
    headers: { 'x-vault-token': token?.trim(), 'x-vault-namespace': env.VAULT_NAMESPACE, 'x-vault-request': 'true' },
    tls: {
      ca: fileNamedBy('VAULT_CACERT', context),
      cert: fileNamedBy('VAULT_CLIENT_CERT', context),
      key: fileNamedBy('VAULT_CLIENT_KEY', context),
    },
    signal,
  };
}

/** Version 2 serves `secret/app` at `secret/data/app`. People write both, so ask for the mount as `vault kv` does. */
async function apiPath(server: Server, written: string): Promise<string> {
  const path = encodePath(written);
  try {
    const { data: mount } = await fetchJson(server, `/v1/sys/internal/ui/mounts/${path}`, mountReply);
    const prefix = encodePath(mount.path);
    const needsData = mount.options?.version === '2' && path.startsWith(prefix) && !path.startsWith(`${prefix}data/`);
    return needsData ? `${prefix}data/${path.slice(prefix.length)}` : path;
  } catch (error) {
    if (error instanceof Refusal) return path;
    throw error;
  }
}
