import { randomBytes } from 'node:crypto';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import { finished } from 'node:stream/promises';
import type { Deployment } from '../deployment.ts';
import { findFunction } from '../lambda/functions.ts';
import type { LocalFunction } from '../lambda/local-function.ts';
import { LocalError } from '../local-error.ts';
import { type Listener, listen } from '../loopback.ts';
import { parseTarget, sendResult, toEvent } from './payload.ts';
import { createRouter } from './routes.ts';

const MAX_BODY_BYTES = 10 * 1024 * 1024;
const MAX_HEADER_BYTES = 10_240;
const INTEGRATION_TIMEOUT_MS = 30_000;

const REFUSALS = {
  400: 'Bad Request',
  404: 'Not Found',
  413: 'Request Entity Too Large',
  429: 'Too Many Requests',
  500: 'Internal Server Error',
  503: 'Service Unavailable',
} as const;

interface Route {
  key: string;
  target: LocalFunction;
  admit(): boolean;
}

/** An HTTP API. It answers 503 before `open` and after `drain`. */
export interface Gateway extends Listener {
  open(deployment: Deployment, functions: LocalFunction[]): void;
  /** Resolves when the requests that reached a function are answered. */
  drain(): Promise<void>;
}

export async function startGateway(port: number): Promise<Gateway> {
  let match: ReturnType<typeof createRouter<Route>> | undefined;
  const answering = new Set<Promise<void>>();

  async function handle(request: IncomingMessage, response: ServerResponse): Promise<void> {
    const requestId = randomBytes(11).toString('base64');
    response.setHeader('apigw-requestid', requestId);
    const body = await readBody(request);
    const target = parseTarget(request.url ?? '/');
    if (!match) return refuse(response, 503);
    if (!target) return refuse(response, 400);
    if (!body) return refuse(response, 413);
    const found = match(request.method ?? '', target.path);
    if (!found) return refuse(response, 404);
    if (!found.route.admit()) return refuse(response, 429);

    const timer = setTimeout(() => refuse(response, 503), INTEGRATION_TIMEOUT_MS);
    const answered = finished(response)
      .catch(() => {})
      .finally(() => answering.delete(answered));
    answering.add(answered);
    const outcome = await found.route.target.invoke(toEvent(request, target, found, body, requestId));
    clearTimeout(timer);
    if (outcome.kind !== 'returned') refuse(response, outcome.kind === 'tooLarge' ? 413 : 500);
    else if (!response.headersSent) sendResult(response, outcome.value);
  }

  const server = createServer({ maxHeaderSize: MAX_HEADER_BYTES }, (request, response) => {
    handle(request, response).catch(() => refuse(response, 500));
  });
  return {
    ...(await listen(server, port)),
    open(deployment: Deployment, functions: LocalFunction[]): void {
      match = createRouter(routesOf(deployment, functions));
    },
    async drain(): Promise<void> {
      match = undefined;
      await Promise.all(answering);
    },
  };
}

function routesOf(deployment: Deployment, functions: LocalFunction[]): Route[] {
  const integrations = deployment.resources('AWS::ApiGatewayV2::Integration');
  const limits = deployment.resources('AWS::ApiGatewayV2::Stage')[0]?.properties.DefaultRouteSettings;
  return deployment.resources('AWS::ApiGatewayV2::Route').map(({ properties: { RouteKey, Target } }) => {
    const integration = integrations.find(({ ref }) => Target === `integrations/${ref}`)?.properties;
    if (integration?.PayloadFormatVersion !== '2.0') {
      throw new LocalError(`The route ${RouteKey} needs a Lambda integration with payload format 2.0.`);
    }
    return {
      key: RouteKey,
      target: findFunction(functions, integration.IntegrationUri),
      admit: limits ? tokenBucket(limits.ThrottlingRateLimit, limits.ThrottlingBurstLimit) : () => true,
    };
  });
}

function tokenBucket(perSecond: number, burst: number): () => boolean {
  let tokens = burst;
  let filledAt = performance.now();
  return () => {
    const now = performance.now();
    tokens = Math.min(burst, tokens + ((now - filledAt) / 1000) * perSecond);
    filledAt = now;
    if (tokens < 1) return false;
    tokens--;
    return true;
  };
}

/** Undefined if it is too large. The rest is read and dropped, or the sender would see a reset and not the answer. */
async function readBody(request: IncomingMessage): Promise<Buffer | undefined> {
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of request) {
    size += chunk.length;
    if (size <= MAX_BODY_BYTES) chunks.push(chunk);
  }
  return size <= MAX_BODY_BYTES ? Buffer.concat(chunks) : undefined;
}

function refuse(response: ServerResponse, status: keyof typeof REFUSALS): void {
  if (response.headersSent) return;
  const body = JSON.stringify({ message: REFUSALS[status] });
  response.writeHead(status, { 'content-type': 'application/json', 'content-length': body.length }).end(body);
}
