import { checkFreshness, checkHmac } from './checks.ts';
import { DESCRIBING_OPTIONS, readAsConfigured } from './fields.ts';
import type { Provider } from './provider.ts';

export const hmac: Provider = {
  secret: 'required',
  options: [
    'header',
    'algorithm',
    'encoding',
    'prefix',
    'timestampHeader',
    'template',
    'toleranceSeconds',
    ...DESCRIBING_OPTIONS,
  ],

  verify(arrival) {
    const { headers, body } = arrival.request;
    const { header = 'x-signature', algorithm = 'sha256', encoding, timestampHeader } = arrival.options;
    const label = `${algorithm}=`;
    const prefix = arrival.options.prefix ?? (headers[header]?.startsWith(label) ? label : '');
    const template = arrival.options.template ?? (timestampHeader ? '{timestamp}.{body}' : '{body}');
    const timestamp = (timestampHeader && headers[timestampHeader]) ?? '';
    const content = template
      .split(/(\{body\}|\{timestamp\})/)
      .map((part) => (part === '{body}' ? body : part === '{timestamp}' ? timestamp : part));

    return (
      checkHmac(arrival, { header, algorithm, encoding, prefix, content, secretName: "the sender's" }) ??
      (timestampHeader ? checkFreshness(arrival, timestamp) : undefined)
    );
  },

  read: readAsConfigured,
};
