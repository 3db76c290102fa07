import { subscribe, unsubscribe } from 'node:diagnostics_channel';
import { EventEmitter } from 'node:events';
import { type buildApp, type FauxqsServer, startFauxqs } from 'fauxqs';
import { REGION } from '../account.ts';
import { type Listener, LOOPBACK_HOST } from '../loopback.ts';

type App = ReturnType<typeof buildApp>;

interface VisibilityChange {
  VisibilityTimeout?: number;
  Entries?: VisibilityChange[];
}

/** SQS and S3, both played by fauxqs on one port. */
export interface SqsS3 extends Listener {
  server: FauxqsServer;
  /** Emits `send` once a message was sent, so that a poller need not wait for its next turn. */
  events: EventEmitter<{ send: [] }>;
  /** Calls an SQS operation without a socket. */
  call<Output>(operation: string, input: object): Promise<Output>;
}

const FASTIFY_CREATED = 'fastify.initialization';
/** fauxqs, when it persists, throws on a visibility of zero and loses the message. A millisecond serves as well. */
const AT_ONCE_SECONDS = 0.001;

export async function startSqsS3(dataDir: string): Promise<SqsS3> {
  const events: SqsS3['events'] = new EventEmitter();
  let app: App | undefined;
  const adapt = (message: unknown) => {
    app = (message as { fastify: App }).fastify;
    holdToLoopback(app);
    app.addHook('preHandler', (request, _reply, done) => {
      if (String(request.headers['x-amz-target']).includes('.ChangeMessageVisibility')) {
        const body = request.body as VisibilityChange;
        for (const change of body.Entries ?? [body]) {
          if (change.VisibilityTimeout === 0) change.VisibilityTimeout = AT_ONCE_SECONDS;
        }
      }
      done();
    });
    app.addHook('onResponse', (request, _reply, done) => {
      if (String(request.headers['x-amz-target']).includes('.SendMessage')) events.emit('send');
      done();
    });
  };

  // fauxqs builds its server before its first `await`, so no other server can be caught here.
  subscribe(FASTIFY_CREATED, adapt);
  const starting = startFauxqs({ port: 0, logger: false, dataDir, defaultRegion: REGION });
  unsubscribe(FASTIFY_CREATED, adapt);
  const server = await starting;
  if (!app) {
    await server.stop();
    throw new Error('This version of fauxqs cannot be held to loopback.');
  }
  const { inject } = app;

  return {
    url: `http://${LOOPBACK_HOST}:${server.port}`,
    server,
    events,
    close: () => server.stop(),
    async call<Output>(operation: string, input: object): Promise<Output> {
      const response = await inject({
        method: 'POST',
        url: '/',
        headers: { 'content-type': 'application/x-amz-json-1.0', 'x-amz-target': `AmazonSQS.${operation}` },
        payload: JSON.stringify(input),
      });
      if (response.statusCode !== 200) throw new Error(`SQS ${operation} failed: ${response.body}`);
      return response.json();
    },
  };
}

/** fauxqs has no setting for the address it listens on, and takes all of them. */
function holdToLoopback(app: App): void {
  const listen = app.listen.bind(app);
  app.listen = ((options: { port: number }) => listen({ ...options, host: LOOPBACK_HOST })) as App['listen'];
}
