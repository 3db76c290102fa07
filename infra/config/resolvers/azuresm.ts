import * as z from 'zod';
import { fetchJson } from '../http.ts';
import { optionalPackage } from '../optional-package.ts';
import { type Resolver, splitArgument } from '../resolver.ts';

const FORM = 'https://VAULT.vault.azure.net:NAME, with /VERSION after it if wanted';
const CLOUDS = ['vault.azure.net', 'vault.azure.cn', 'vault.usgovcloudapi.net'];
const LOOPBACK = ['localhost', '127.0.0.1', '[::1]'];
const reply = z.object({ value: z.string() });

/** Azure Key Vault. */
export const azuresm: Resolver = {
  secretStore: true,
  reads: (variable) => variable.startsWith('AZURE_'),
  async resolve(argument, { signal }) {
    const [address, name] = splitArgument(argument, FORM);
    const vault = URL.parse(address);
    if (!vault || !/^[A-Za-z0-9-]+(\/[A-Za-z0-9]+)?$/.test(name)) throw new Error(`expected ${FORM}`);
    const scope = `https://${cloudOf(vault)}/.default`;
    const { DefaultAzureCredential } = await optionalPackage('@azure/identity', import('@azure/identity'));
    const { token } = await new DefaultAzureCredential().getToken(scope, { abortSignal: signal });
    const server = {
      name: 'Azure Key Vault',
      url: vault.origin,
      headers: { authorization: `Bearer ${token}` },
      signal,
    };
    return (await fetchJson(server, `/secrets/${name}?api-version=2025-07-01`, reply)).value;
  },
};

/** The token opens every vault that the user can read, so it goes only to Azure or to an emulator on this machine. */
function cloudOf({ hostname, protocol }: URL): string {
  if (LOOPBACK.includes(hostname)) return 'vault.azure.net';
  const cloud = CLOUDS.find((domain) => protocol === 'https:' && hostname.endsWith(`.${domain}`));
  if (!cloud) throw new Error(`the vault must be an https:// address under ${CLOUDS.join(', ')}`);
  return cloud;
}
