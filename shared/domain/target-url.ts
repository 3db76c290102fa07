import { type EgressPolicy, isAddress, isAllowedAddress } from './addresses.ts';
import { LIMITS } from './limits.ts';

export interface TargetUrl {
  secure: boolean;
  /** A name in ASCII, or an address in its usual spelling and without brackets. */
  hostname: string;
  port: number;
  /** The path and query as they were written, but for characters beyond ASCII, which HTTP cannot carry. */
  path: string;
  /** The URL's credentials, as the value of an `Authorization` header. */
  authorization: string | undefined;
}

/** Scheme, authority, then path and query. Only the authority goes through `URL`, which would rewrite the rest. */
const PARTS = /^(https?):\/\/([^/?#]+)([^#]*)/i;

/** Why a URL cannot be a target, in words that do not repeat it. What a name resolves to is checked on connecting. */
export function targetUrlFault(url: string, policy: EgressPolicy): string | undefined {
  const target = parseTargetUrl(url, policy);
  if ('fault' in target) return target.fault;
  const isLocalhost = /(^|\.)localhost\.?$/.test(target.hostname);
  const allowsLoopback = (): boolean => ['127.0.0.1', '::1'].some((address) => isAllowedAddress(address, policy));
  return isLocalhost && !allowsLoopback() ? 'names localhost, which this deployment does not allow' : undefined;
}

export function parseTargetUrl(url: string, policy: EgressPolicy): TargetUrl | { fault: string } {
  if (url.length > LIMITS.urlLength) return { fault: `must be at most ${LIMITS.urlLength} characters` };
  if (/[\s\p{Cc}\p{Cf}\p{Cs}]/u.test(url)) return { fault: 'must not hold spaces or control characters' };
  const [, scheme, authority = '', rest = ''] = PARTS.exec(url) ?? [];
  if (scheme === undefined)
    return { fault: `must start with https://${policy.allowHttp ? ' or http://' : ''} and a host` };

  const secure = scheme.toLowerCase() === 'https';
  if (!secure && !policy.allowHttp) return { fault: 'must use https, as this deployment does not allow plain http' };
  // Parsers disagree on whether a backslash ends the authority, and so on which host is meant.
  const origin = authority.includes('\\') ? null : URL.parse(`${scheme}://${authority}`);
  if (origin === null || origin.port === '0') return { fault: 'has an invalid host or port' };

  const hostname = origin.hostname.replace(/^\[|\]$/g, '');
  if (isAddress(hostname) && !isAllowedAddress(hostname, policy)) {
    return { fault: 'points to a private or reserved address, which this deployment does not allow' };
  }
  return {
    secure,
    hostname,
    port: Number(origin.port || (secure ? 443 : 80)),
    path: (rest.startsWith('/') ? rest : `/${rest}`).replace(/\P{ASCII}+/gu, encodeURIComponent),
    authorization: basicAuthorization(origin),
  };
}

/** The URL as it may be shown: without credentials, and otherwise as it was given. */
export function redactUrl(url: string): string {
  return url.replace(/^([^/?#]*\/\/)[^/?#]*@/, '$1');
}

function basicAuthorization({ username, password }: URL): string | undefined {
  if (username === '' && password === '') return undefined;
  // `URL` has escaped all but ASCII. A stray percent sign stands for itself.
  const bytes = `${username}:${password}`.replace(/%([0-9a-f]{2})/gi, (_, hex: string) =>
    String.fromCharCode(Number.parseInt(hex, 16)),
  );
  return `Basic ${btoa(bytes)}`;
}
