import * as z from 'zod';
import { messageOf } from '../error.ts';
import { fetchJson, fileNamedBy, Refusal, type Server, storedText } from '../http.ts';
import type { Environment, Resolver } from '../resolver.ts';

/** The gateway leaves out an empty list and an empty value. */
const rangeReply = z.object({
  header: z.object({}),
  kvs: z.array(z.object({ value: z.string().default('') })).default([]),
});

/** etcd v3, through its JSON gateway, with the variables of `etcdctl`. */
export const etcd: Resolver = {
  reads: (variable) => /^ETCD(CTL)?_/.test(variable),
  async resolve(key, context) {
    const { env, signal } = context;
    const tls = {
      ca: fileNamedBy('ETCDCTL_CACERT', context),
      cert: fileNamedBy('ETCDCTL_CERT', context),
      key: fileNamedBy('ETCDCTL_KEY', context),
    };
    const endpoints = (env.ETCDCTL_ENDPOINTS || env.ETCD_ENDPOINTS || '127.0.0.1:2379').split(/[,\s]+/).filter(Boolean);
    const faults: string[] = [];
    for (const endpoint of endpoints) {
      const url = endpoint.includes('://') ? endpoint : `${tls.ca || tls.cert ? 'https' : 'http'}://${endpoint}`;
      // Each member gets its share of the time, so that a silent one does not use up the others' turn.
      const share = AbortSignal.timeout(Math.ceil(context.timeoutMs / endpoints.length));
      const server = { name: 'etcd', url, tls, signal: AbortSignal.any([signal, share]) };
      const entries = await range(server, key, env).catch((error: unknown) => void faults.push(messageOf(error)));
      if (!entries) continue;
      if (!entries[0]) throw new Error('etcd has no such key');
      return storedText(entries[0].value);
    }
    throw new Error([...new Set(faults)].join('; ') || 'ETCDCTL_ENDPOINTS lists no endpoint');
  },
};

async function range(server: Server, key: string, env: Environment): Promise<{ value: string }[]> {
  const headers = { authorization: await authenticate(server, env) };
  try {
    const body = { key: Buffer.from(key).toString('base64') };
    return (await fetchJson({ ...server, headers }, '/v3/kv/range', rangeReply, body)).kvs;
  } catch (error) {
    if (!(error instanceof Refusal) || headers.authorization) throw error;
    throw new Error(`${error.message}; if it has users, set ETCDCTL_USER`);
  }
}

async function authenticate(server: Server, env: Environment): Promise<string | undefined> {
  if (!env.ETCDCTL_USER) return undefined;
  const [user, ...rest] = env.ETCDCTL_USER.split(':');
  const body = env.ETCDCTL_PASSWORD
    ? { name: env.ETCDCTL_USER, password: env.ETCDCTL_PASSWORD }
    : { name: user, password: rest.join(':') };
  try {
    return (await fetchJson(server, '/v3/auth/authenticate', z.object({ token: z.string() }), body)).token;
  } catch (error) {
    throw error instanceof Refusal ? new Error(`${error.message} to the login of ETCDCTL_USER`) : error;
  }
}
