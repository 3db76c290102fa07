import { createHmac } from 'node:crypto';
import { DynamoDBClient, PutItemCommand } from '@aws-sdk/client-dynamodb';
import { http } from '../../../../shared/runtime/node-http.ts';

const { TABLE, TARGET = '' } = process.env;
const UUID_LENGTH = 36;
const dynamo = new DynamoDBClient({ cacheMiddleware: true });

/** Sign, POST and one put. */
async function deliver({ body: message }) {
  const [id, body] = [message.slice(0, UUID_LENGTH), message.slice(UUID_LENGTH)];
  const timestamp = Math.floor(Date.now() / 1000);
  const signature = createHmac('sha256', 'floor').update(`${id}.${timestamp}.`).update(body).digest('base64');
  const headers = { 'webhook-id': id, 'webhook-timestamp': timestamp, 'webhook-signature': `v1,${signature}` };
  const status = await new Promise((resolve, reject) => {
    http
      .request(TARGET, { method: 'POST', headers }, (response) => resolve(response.resume().statusCode))
      .on('error', reject)
      .end(body);
  });
  await dynamo.send(
    new PutItemCommand({ TableName: TABLE, Item: { pk: { S: `${id}#result` }, status: { N: `${status}` } } }),
  );
}

export async function handler({ Records }) {
  await Promise.all(Records.map(deliver));
}
