// Uses the other exports against the local run at SEALPOST_URL, on the machine's own Node.
import assert from 'node:assert/strict';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { createRequire } from 'node:module';
import { buffer } from 'node:stream/consumers';
import { createClient } from 'sealpost/client';
import { loadConfig, loadSealpostFile } from 'sealpost/config';
import { verify } from 'sealpost/verify';

const server = createServer(async (request, response) => {
  if (request.method === 'POST') server.emit('webhook', { headers: request.headers, body: await buffer(request) });
  response.end(JSON.stringify([{ Value: btoa('512MiB') }]));
}).listen(0, '127.0.0.1');
await once(server, 'listening');
const url = `http://127.0.0.1:${server.address().port}`;

const client = createClient({ url: process.env.SEALPOST_URL, key: process.env.SEALPOST_API_KEY });
await client.putTenant({ tenant: 'shop' });
const { secret } = await client.createSubscription({ tenant: 'shop', url });
const arrival = once(server, 'webhook', { signal: AbortSignal.timeout(60_000) });
const { id } = await client.publishEvent({ tenant: 'shop', type: 'order.created', payloadJson: '{ "price": 1.50 }' });
const [webhook] = await arrival;
assert.equal((await verify({ ...webhook, secret })).id, id);
assert.equal(String(webhook.body), '{ "price": 1.50 }');

const text = `size: \${CONSUL:size}\nword: \${EXEC:echo hello}`;
const config = await loadConfig({ text, allowExec: true, env: { PATH: process.env.PATH, CONSUL_HTTP_ADDR: url } });
assert.deepEqual([config.getBytes('size'), config.getString('word')], [512 * 2 ** 20, 'hello']);
const { tenants } = await loadSealpostFile({
  text: 'tenants: { a: { sources: { b: { provider: github, secret: c } } } }',
});
assert.equal(tenants.a.sources.b.provider, 'github');

const page = await (await fetch(process.env.SEALPOST_URL)).text();
const [script] = /\/assets\/[\w-]+\.js/.exec(page);
assert.match(await (await fetch(process.env.SEALPOST_URL + script)).text(), /\/v1\//, "the console's app is missing");

// The apps that `cdk init` writes are CommonJS.
const require = createRequire(import.meta.url);
assert.equal(typeof require('sealpost/cdk').Sealpost, 'function');
assert.equal(require('sealpost/infra/config/sealpost.schema.json').title, 'sealpost.yaml');
server.close().closeAllConnections();
