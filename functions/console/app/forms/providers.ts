import type { Source } from '../../../../shared/sdk/client.ts';

interface Provider {
  label: string;
  /** `later`: the sender shows its secret only once it has the URL. */
  secret: 'required' | 'later' | 'none';
  options: (keyof Source['options'])[];
}

const TIMED: Provider['options'] = ['toleranceSeconds'];
const DESCRIBING: Provider['options'] = ['typeHeader', 'typeField', 'idHeader', 'idField'];

/** The providers' own table needs node:crypto, so a test keeps this one in step with it. */
export const PROVIDERS: Record<Source['provider'], Provider> = {
  github: { label: 'GitHub', secret: 'required', options: [] },
  stripe: { label: 'Stripe', secret: 'later', options: TIMED },
  slack: { label: 'Slack', secret: 'required', options: TIMED },
  shopify: { label: 'Shopify', secret: 'required', options: [] },
  twilio: { label: 'Twilio', secret: 'required', options: [] },
  standard: { label: 'Standard Webhooks', secret: 'later', options: TIMED },
  discord: { label: 'Discord', secret: 'required', options: ['mode', ...TIMED] },
  meta: { label: 'Meta', secret: 'required', options: ['verifyToken'] },
  zoom: { label: 'Zoom', secret: 'required', options: TIMED },
  gitlab: { label: 'GitLab', secret: 'required', options: TIMED },
  paddle: { label: 'Paddle', secret: 'later', options: TIMED },
  linear: { label: 'Linear', secret: 'later', options: TIMED },
  hookd: { label: 'hookd', secret: 'required', options: TIMED },
  hmac: {
    label: 'Custom HMAC',
    secret: 'required',
    options: ['header', 'algorithm', 'encoding', 'prefix', 'timestampHeader', 'template', ...TIMED, ...DESCRIBING],
  },
  basic: { label: 'Basic auth', secret: 'required', options: ['username', ...DESCRIBING] },
  token: { label: 'Token', secret: 'required', options: ['header', 'query', 'prefix', 'acceptGet', ...DESCRIBING] },
  none: { label: 'No verification', secret: 'none', options: ['acceptGet', ...DESCRIBING] },
};
