import { DynamoDBClient } from '@aws-sdk/client-dynamodb';
import { KMSClient } from '@aws-sdk/client-kms';
import { SQSClient } from '@aws-sdk/client-sqs';
import { Queue } from '../queue/queue.ts';
import { Bucket } from '../store/bucket.ts';
import { type Db, Table } from '../store/table.ts';
import { clientConfig } from './aws.ts';
import { type Env, readEnv } from './env.ts';

/** What a function reaches AWS through. It is made once per instance. */
export interface Services {
  env: Env;
  db: Db;
  sqs: SQSClient;
  queue: Queue;
  kms: KMSClient;
}

export function connect(variables: NodeJS.ProcessEnv): Services {
  const env = readEnv(variables);
  const dynamo = new DynamoDBClient(clientConfig());
  // Otherwise the SDK would dial whatever host a queue's URL names, and hash what is already authenticated.
  const sqs = new SQSClient({ ...clientConfig(), useQueueUrlAsEndpoint: false, md5: false });
  return {
    env,
    db: {
      config: new Table(dynamo, env.configTable),
      events: new Table(dynamo, env.eventsTable),
      bucket: new Bucket(env.bucket),
    },
    sqs,
    queue: new Queue(sqs, env.queueUrl),
    kms: new KMSClient(clientConfig()),
  };
}
