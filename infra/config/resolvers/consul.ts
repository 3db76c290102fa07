import * as z from 'zod';
import { encodePath, fetchJson, fileNamedBy, type Server, storedText } from '../http.ts';
import type { Resolver } from '../resolver.ts';
import { parseBoolean } from '../scalars.ts';

const reply = z.tuple([z.object({ Value: z.string().nullable() })]);

/** Consul's key/value store. */
export const consul: Resolver = {
  reads: (variable) => variable.startsWith('CONSUL_'),
  async resolve(key, context) {
    const { env, signal } = context;
    const address = env.CONSUL_HTTP_ADDR?.trim() || '127.0.0.1:8500';
    const scheme = parseBoolean(env.CONSUL_HTTP_SSL ?? '') ? 'https' : 'http';
    const server: Server = {
      name: 'Consul',
      url: address.includes('://') ? address : `${scheme}://${address}`,
      headers: {
        'x-consul-token': fileNamedBy('CONSUL_HTTP_TOKEN_FILE', context) ?? env.CONSUL_HTTP_TOKEN?.trim(),
        'x-consul-namespace': env.CONSUL_NAMESPACE,
      },
      tls: {
        ca: fileNamedBy('CONSUL_CACERT', context),
        cert: fileNamedBy('CONSUL_CLIENT_CERT', context),
        key: fileNamedBy('CONSUL_CLIENT_KEY', context),
      },
      signal,
    };
    const [entry] = await fetchJson(server, `/v1/kv/${encodePath(key)}`, reply);
    return storedText(entry.Value ?? '');
  },
};
