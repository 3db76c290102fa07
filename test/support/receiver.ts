import { createServer } from 'node:http';
import { buffer } from 'node:stream/consumers';
import { listen } from '../../infra/local/loopback.ts';
import { until } from './until.ts';

export interface Received {
  method: string;
  /** The path and query, as sent. */
  url: string;
  headers: Record<string, string>;
  body: Buffer;
}

/** A number is a status. `hang` never answers, and `reset` drops the connection. */
export type Reply =
  number | 'hang' | 'reset' | { status?: number; headers?: Record<string, string>; body?: string | Buffer };

/** A fixed reply, or a function that chooses one and may take its time. Nothing means 200. */
export type Replier = Reply | ((request: Received) => Reply | undefined | Promise<Reply | undefined>);

export type Receiver = Awaited<ReturnType<typeof startReceiver>>;

/** A webhook receiver on loopback that records what it is sent. */
export async function startReceiver(initial: Replier = 200) {
  const requests: Received[] = [];
  const upcoming: Replier[] = [];
  let standing = initial;

  const { url, close } = await listen(
    createServer(async (request, response) => {
      const body = await buffer(request).catch(() => undefined);
      if (!body) return;
      const received = { method: request.method, url: request.url, headers: request.headers, body } as Received;
      requests.push(received);
      const replier = upcoming.shift() ?? standing;
      const reply = (typeof replier === 'function' ? await replier(received) : replier) ?? 200;
      if (reply === 'hang') return;
      if (reply === 'reset') request.socket.resetAndDestroy();
      else if (typeof reply === 'number') response.writeHead(reply).end();
      else response.writeHead(reply.status ?? 200, reply.headers).end(reply.body);
    }),
  );

  return {
    url,
    requests,
    /** Sets the reply from now on. */
    reply(replier: Replier) {
      standing = replier;
    },
    /** Sets the next replies, one for each request, after which the standing one holds again. */
    replyNext: (...repliers: Replier[]) => void upcoming.push(...repliers),
    /** Gives all requests once there are at least `count`. */
    waitFor: (count: number, timeoutMs?: number) =>
      until(() => requests.length >= count, `${count} requests`, timeoutMs).then(() => requests),
    stop: close,
  };
}
