import { checkCredential } from './checks.ts';
import { DESCRIBING_OPTIONS, queryOf, readAsConfigured } from './fields.ts';
import type { Provider } from './provider.ts';

const DEFAULT_HEADER = 'authorization';

export const token: Provider = {
  secret: 'required',
  options: ['header', 'query', 'prefix', 'acceptGet', ...DESCRIBING_OPTIONS],

  verify({ request, secrets, options: { header = DEFAULT_HEADER, query, prefix = '' } }) {
    const valid = secrets.map((secret) => prefix + secret);
    if (query !== undefined) {
      // A token pasted into a URL keeps its plus signs, which a query parser reads as spaces.
      const given = queryOf(request).get(query)?.replaceAll(' ', '+');
      return checkCredential(
        given,
        valid.map((text) => text.replaceAll(' ', '+')),
        `${query} query parameter`,
      );
    }
    const given = request.headers[header]?.trim().replace(/^bearer +/i, 'Bearer ');
    return checkCredential(given, [...valid, ...valid.map((text) => `Bearer ${text}`)], `${header} header`);
  },

  read(arrival) {
    const { header = DEFAULT_HEADER, query } = arrival.options;
    return {
      ...readAsConfigured(arrival),
      credentials: query === undefined ? { headers: [header] } : { query: [query] },
    };
  },
};
