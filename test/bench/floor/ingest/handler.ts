import { randomUUID } from 'node:crypto';
import { DynamoDBClient, PutItemCommand } from '@aws-sdk/client-dynamodb';
import { SendMessageCommand, SQSClient } from '@aws-sdk/client-sqs';

const { TABLE, QUEUE } = process.env;
const dynamo = new DynamoDBClient({ cacheMiddleware: true });
const sqs = new SQSClient({ cacheMiddleware: true, useQueueUrlAsEndpoint: false, md5: false });

/** One put and one send. The request is not even parsed. */
export async function handler({ body }) {
  const id = randomUUID();
  await dynamo.send(new PutItemCommand({ TableName: TABLE, Item: { pk: { S: id }, body: { S: body } } }));
  await sqs.send(new SendMessageCommand({ QueueUrl: QUEUE, MessageBody: id + body }));
  return { statusCode: 202, body: `{"id":"${id}"}` };
}
