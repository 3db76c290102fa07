import { DynamoDB } from '@aws-sdk/client-dynamodb';
import { clientConfig } from '../../../infra/local/account.ts';
import { startDynamoDb } from '../../../infra/local/engines/dynamodb.ts';

// Keeps moving items within an index of the table in the given folder, and kills itself in the midst of it.
const [folder, TableName] = process.argv.slice(2);
const client = new DynamoDB(clientConfig((await startDynamoDb(folder)).url));
let writes = 0;
const stored = new Set<number>();
for (let item = 0; item < 50; item++) {
  void (async () => {
    for (;;) {
      const Item = { pk: { S: `${item}` }, sk: { S: '-' }, gsi1pk: { S: 'due' }, gsi1sk: { S: `${writes++}` } };
      await client.putItem({ TableName, Item });
      if (stored.add(item).size === 50 && writes >= 220) process.kill(process.pid, 'SIGKILL');
    }
  })();
}
