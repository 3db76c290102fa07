import { join } from 'node:path';
import { App, Duration, Stack } from 'aws-cdk-lib';
import { HttpApi, HttpMethod } from 'aws-cdk-lib/aws-apigatewayv2';
import { HttpLambdaIntegration } from 'aws-cdk-lib/aws-apigatewayv2-integrations';
import { AttributeType, BillingMode, Table } from 'aws-cdk-lib/aws-dynamodb';
import { Function as Lambda, Runtime } from 'aws-cdk-lib/aws-lambda';
import { Queue } from 'aws-cdk-lib/aws-sqs';
import { BUNDLE_HANDLER } from '../../../infra/bundle.ts';
import { bundledCode } from '../../../infra/constructs/bundled-code.ts';
import { parseSettings } from '../../../infra/settings.ts';
import { DELIVER_BATCH_SIZE } from '../../../shared/domain/limits.ts';

/** Synthesizes the floor into the folder given: Sealpost's batch size, concurrency and bundler, and nothing else of it. */
process.env.CDK_VALIDATION = 'false';
const app = new App({ outdir: process.argv[2] });
const stack = new Stack(app, 'floor');
const table = new Table(stack, 'Table', {
  partitionKey: { name: 'pk', type: AttributeType.STRING },
  billingMode: BillingMode.PAY_PER_REQUEST,
});
const queue = new Queue(stack, 'Queue', { visibilityTimeout: Duration.minutes(3) });

const [ingest, deliver] = ['ingest', 'deliver'].map(
  (name) =>
    new Lambda(stack, name, {
      code: bundledCode(join(import.meta.dirname, name, 'handler.ts')),
      handler: BUNDLE_HANDLER,
      runtime: Runtime.NODEJS_24_X,
      memorySize: 512,
      timeout: Duration.seconds(25),
      environment: { TABLE: table.tableName, QUEUE: queue.queueUrl },
    }),
);
deliver.addEventSourceMapping('Messages', {
  eventSourceArn: queue.queueArn,
  batchSize: DELIVER_BATCH_SIZE,
  maxConcurrency: parseSettings({}).concurrency,
});
new HttpApi(stack, 'Api').addRoutes({
  path: '/events',
  methods: [HttpMethod.POST],
  integration: new HttpLambdaIntegration('Ingest', ingest),
});
app.synth();
