import { createServer } from 'node:http';
import { listen } from '../loopback.ts';

/** The share of requests that each receiver fails, and how slow it may be. */
const RECEIVERS = {
  healthy: { failing: 0, slowestMs: 60 },
  flaky: { failing: 0.25, slowestMs: 400 },
  down: { failing: 1, slowestMs: 20 },
};

export type ReceiverUrls = Record<keyof typeof RECEIVERS, string>;

/** Starts the sample receivers on loopback. They last as long as the process. */
export async function startReceivers(): Promise<ReceiverUrls> {
  const urls = Object.entries(RECEIVERS).map(async ([name, { failing, slowestMs }]) => {
    const server = createServer((request, response) => {
      const [status, body] =
        Math.random() < failing ? [503, { error: `The ${name} sample receiver is unavailable` }] : [200, { ok: true }];
      const answer = () => response.writeHead(status, { 'content-type': 'application/json' }).end(JSON.stringify(body));
      request.resume().on('end', () => setTimeout(answer, Math.random() * slowestMs));
    });
    return [name, `${(await listen(server.unref())).url}/${name}`];
  });
  return Object.fromEntries(await Promise.all(urls));
}
