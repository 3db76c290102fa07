// Compiles only if each export has declarations that accept right use and refuse wrong use.
import { Stack } from 'aws-cdk-lib';
import { Sealpost } from 'sealpost/cdk';
import { createClient, type Delivery } from 'sealpost/client';
import { loadSettings } from 'sealpost/config';
import { verify } from 'sealpost/verify';

const client = createClient({ url: new Sealpost(new Stack(), 'Webhooks', await loadSettings()).url });
for await (const delivery of client.paginate('listDeliveries', { tenant: 'acme' })) delivery satisfies Delivery;
(await verify({ body: '', headers: {}, secret: '' })).timestamp satisfies Date;

// @ts-expect-error: a misspelt prop
new Sealpost(new Stack(), 'Webhooks', { concurency: 2 });
// @ts-expect-error: no such status
client.listDeliveries({ tenant: 'acme', status: 'lost' });
// @ts-expect-error: no payload
client.publishEvent({ tenant: 'acme', type: 'order.created' });
// @ts-expect-error: no such setting
(await loadSettings()).colour;
// @ts-expect-error: no secret
verify({ body: '', headers: {} });
