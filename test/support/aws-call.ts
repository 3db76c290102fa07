import type { IncomingMessage } from 'node:http';
import type { Endpoints } from '../../infra/local/account.ts';

// biome-ignore lint/suspicious/noExplicitAny: tests reach into JSON of every shape
export type Json = any;

/** One HTTP request of a function to AWS. An SDK retry is another call with the same `id`. */
export interface Call {
  id: string;
  function: string;
  service: keyof Endpoints;
  operation: string;
  /** As on the wire, so DynamoDB values are typed and binary is base64. For S3: `Bucket`, `Key` and the query. */
  input: Json;
  requestBytes: number;
  /** These are set once it is answered. S3 has no `output`. */
  status?: number;
  output?: Json;
  responseBytes?: number;
}

export interface Answer {
  status: number;
  headers: Record<string, string | string[] | undefined>;
  body: Buffer;
}

const S3_OPERATIONS: Record<string, string> = {
  'GET object': 'GetObject',
  'HEAD object': 'HeadObject',
  'PUT object': 'PutObject',
  'DELETE object': 'DeleteObject',
  'GET bucket': 'ListObjectsV2',
  'HEAD bucket': 'HeadBucket',
  'POST bucket': 'DeleteObjects',
};

export function parseCall(request: IncomingMessage, body: Buffer): Call {
  const { authorization = '', 'x-amz-target': target, 'amz-sdk-invocation-id': id } = request.headers;
  const [caller = '', , , service] = /Credential=([^,]+)/.exec(authorization)?.[1]?.split('/') ?? [];
  const call = { id: String(id), function: caller, service: service as Call['service'], requestBytes: body.length };
  if (service !== 's3') return { ...call, operation: String(target).split('.')[1] ?? '', input: JSON.parse(`${body}`) };

  const url = new URL(request.url ?? '', 'http://s3');
  const [, Bucket, ...path] = url.pathname.split('/');
  const Key = decodeURIComponent(path.join('/')) || undefined;
  const kind = `${request.method} ${Key ? 'object' : 'bucket'}`;
  const input = { ...Object.fromEntries(url.searchParams), Bucket, Key };
  return { ...call, operation: S3_OPERATIONS[kind] ?? kind, input };
}

export function jsonAnswer(output: unknown, status = 200): Answer {
  return {
    status,
    headers: { 'content-type': 'application/x-amz-json-1.0' },
    body: Buffer.from(JSON.stringify(output)),
  };
}

/** An error in the form that the call's SDK client raises under the name `code`. */
export function errorAnswer(call: Call, status: number, code: string, message: string): Answer {
  if (call.service !== 's3') return jsonAnswer({ __type: code, message }, status);
  const body = Buffer.from(`<Error><Code>${code}</Code><Message>${message}</Message></Error>`);
  return { status, headers: { 'content-type': 'application/xml' }, body };
}
