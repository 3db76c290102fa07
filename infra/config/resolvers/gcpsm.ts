import * as z from 'zod';
import { encodePath, fetchJson, storedText } from '../http.ts';
import { optionalPackage } from '../optional-package.ts';
import type { Environment, Resolver } from '../resolver.ts';

const FORM =
  /^projects\/[\w.:-]+(?:\/locations\/(?<location>[a-z0-9-]+))?\/secrets\/[\w-]+(?<version>\/versions\/[\w-]+)?$/;
const reply = z.object({ payload: z.object({ data: z.string().default('') }) });

/** Google Secret Manager. */
export const gcpsm: Resolver = {
  secretStore: true,
  reads: (variable) => /^(GOOGLE|CLOUDSDK)_/.test(variable),
  async resolve(name, { env, signal }) {
    const match = FORM.exec(name);
    if (!match) throw new Error('expected projects/PROJECT/secrets/SECRET, with /versions/VERSION after it if wanted');
    const { location, version } = match.groups ?? {};
    const host = location ? `secretmanager.${location}.rep.googleapis.com` : 'secretmanager.googleapis.com';
    const url = env.CLOUDSDK_API_ENDPOINT_OVERRIDES_SECRETMANAGER || `https://${host}`;
    const server = { name: 'Google Secret Manager', url, headers: await authorize(env), signal };
    const path = `/v1/${encodePath(name)}${version ? '' : '/versions/latest'}:access`;
    return storedText((await fetchJson(server, path, reply)).payload.data);
  },
};

async function authorize(env: Environment): Promise<Record<string, string>> {
  const token = env.GOOGLE_OAUTH_ACCESS_TOKEN?.trim();
  if (token) return { authorization: `Bearer ${token}` };
  const { GoogleAuth } = await optionalPackage('google-auth-library', import('google-auth-library'));
  const auth = new GoogleAuth({ scopes: 'https://www.googleapis.com/auth/cloud-platform' });
  return Object.fromEntries(await auth.getRequestHeaders());
}
