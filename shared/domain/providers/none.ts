import { DESCRIBING_OPTIONS, readAsConfigured } from './fields.ts';
import type { Provider } from './provider.ts';

/** The unguessable URL is the only credential. */
export const none: Provider = {
  secret: 'none',
  options: ['acceptGet', ...DESCRIBING_OPTIONS],
  verify: () => undefined,
  read: readAsConfigured,
};
