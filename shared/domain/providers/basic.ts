import { checkCredential } from './checks.ts';
import { DESCRIBING_OPTIONS, readAsConfigured } from './fields.ts';
import type { Provider } from './provider.ts';

export const basic: Provider = {
  secret: 'required',
  options: ['username', ...DESCRIBING_OPTIONS],
  secretFault: (secret, { username }) =>
    username !== undefined || secret.includes(':')
      ? undefined
      : 'must be user:password, unless options.username is set',

  verify({ request, secrets, options: { username } }) {
    const given = /^basic +(\S+)$/i.exec(request.headers.authorization?.trim() ?? '')?.[1];
    const valid = secrets.map((secret) =>
      Buffer.from(username === undefined ? secret : `${username}:${secret}`).toString('base64'),
    );
    const refusal = checkCredential(given, valid, 'Basic user name and password');
    return refusal && { ...refusal, challenge: 'Basic realm="Sealpost", charset="UTF-8"' };
  },

  read: (arrival) => ({ ...readAsConfigured(arrival), credentials: { headers: ['authorization'] } }),
};
