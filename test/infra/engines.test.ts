import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { ScanCommand } from '@aws-sdk/client-dynamodb';
import { SendMessageBatchCommand, SendMessageCommand } from '@aws-sdk/client-sqs';
import { expect, it, onTestFinished } from 'vitest';
import { startStack } from '../support/stack.ts';
import { newFolder, probeAssembly } from './probe/assembly.ts';

it('keeps an index true to its table through a kill -9', async () => {
  const options = { assembly: await probeAssembly(), dataDir: newFolder() };
  const first = await startStack(options);
  await first.stop();
  const TableName = first.names.eventsTable;
  const args = [join(import.meta.dirname, 'probe/churn.ts'), join(options.dataDir, 'dynamodb'), TableName];
  await once(spawn(process.execPath, args, { stdio: 'inherit' }), 'exit');

  const stack = await startStack(options);
  onTestFinished(stack.stop);
  const scan = async (IndexName?: string) => {
    const { Items = [] } = await stack.clients.dynamodb.send(new ScanCommand({ TableName, IndexName }));
    return Items.map(({ pk, gsi1sk }) => `${pk.S} ${gsi1sk.S}`).sort();
  };
  expect(await scan()).toHaveLength(50);
  expect(await scan('gsi1')).toEqual(await scan());
});

it('refuses the delays, groups and characters that SQS refuses, and takes emoji', async () => {
  const stack = await startStack({ assembly: await probeAssembly() });
  onTestFinished(stack.stop);
  const { sqs } = stack.clients;
  const QueueUrl = stack.names.dlqUrl;
  for (const wrong of [{ DelaySeconds: 901 }, { DelaySeconds: 1.5 }, { MessageGroupId: 'a b' }]) {
    const message = { MessageBody: 'a', ...wrong };
    const [field] = Object.keys(wrong);
    await expect(sqs.send(new SendMessageCommand({ QueueUrl, ...message }))).rejects.toThrow(field);
    await expect(
      sqs.send(new SendMessageBatchCommand({ QueueUrl, Entries: [{ Id: 'a', ...message }] })),
    ).rejects.toThrow(field);
  }
  await expect(sqs.send(new SendMessageCommand({ QueueUrl, MessageBody: '\uFFFF' }))).rejects.toThrow('characters');
  await sqs.send(new SendMessageCommand({ QueueUrl, MessageBody: '\u{1F980}' }));
  expect(stack.messages(QueueUrl)).toMatchObject([{ body: '\u{1F980}' }]);
});
