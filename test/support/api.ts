import type { Json } from './aws-call.ts';

export interface ApiOptions {
  /** Default: the admin key. `null` sends none. */
  key?: string | null;
  headers?: Record<string, string>;
}

export interface ApiResponse {
  status: number;
  /** With lower-case names. */
  headers: Record<string, string>;
  /** Parsed if it is JSON, else the text. */
  body: Json;
  bytes: Buffer;
}

/** A caller of the API at `url`. A path may be a whole URL. Strings and bytes are sent as they are, the rest as JSON. */
export function createApi(url: string, adminKey: string) {
  return async (method: string, path: string, body?: unknown, options: ApiOptions = {}): Promise<ApiResponse> => {
    const { key = adminKey } = options;
    const headers = new Headers(options.headers);
    if (key && !headers.has('authorization')) headers.set('authorization', `Bearer ${key}`);
    if (body !== undefined && !headers.has('content-type')) headers.set('content-type', 'application/json');
    const asItIs = body === undefined || typeof body === 'string' || body instanceof Uint8Array;
    const sent = asItIs ? (body as string | undefined) : JSON.stringify(body);

    const response = await fetch(new URL(path, url), { method, headers, body: sent, redirect: 'manual' });
    const bytes = Buffer.from(await response.arrayBuffer());
    const isJson = /[/+]json\b/.test(response.headers.get('content-type') ?? '');
    return {
      status: response.status,
      headers: Object.fromEntries(response.headers),
      body: parse(bytes, isJson),
      bytes,
    };
  };
}

function parse(bytes: Buffer, isJson: boolean) {
  try {
    return isJson ? JSON.parse(bytes.toString()) : bytes.toString();
  } catch {
    // A stored event's body may claim to be JSON without being so.
    return bytes.toString();
  }
}
