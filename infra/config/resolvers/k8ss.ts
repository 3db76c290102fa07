import * as z from 'zod';
import { encodePath, fetchJson, storedText } from '../http.ts';
import { connectToCluster } from '../kubeconfig.ts';
import { type Resolver, splitArgument } from '../resolver.ts';

const FORM = 'namespace/name:key';
const reply = z.object({ kind: z.literal('Secret'), data: z.record(z.string(), z.string()).default({}) });

/** One key of a Kubernetes Secret. */
export const k8ss: Resolver = {
  secretStore: true,
  reads: (variable) => variable.startsWith('KUBE'),
  async resolve(argument, context) {
    const [secret, key] = splitArgument(argument, FORM);
    const [namespace, name, extra] = encodePath(secret).split('/');
    if (!namespace || !name || extra !== undefined) throw new Error(`expected ${FORM}`);
    const path = `/api/v1/namespaces/${namespace}/secrets/${name}`;
    const { data } = await fetchJson(await connectToCluster(context), path, reply);
    if (!Object.hasOwn(data, key)) throw new Error('the secret has no such key');
    return storedText(data[key] ?? '');
  },
};
