import { SECOND } from '../../../shared/domain/time.ts';
import type { Client, Delivery } from '../../../shared/sdk/client.ts';
import { type Command, type Context, tenantOf } from '../command.ts';
import { connect } from '../connect.ts';
import { CliError, EXIT } from '../errors.ts';
import { CONNECTION } from '../flags.ts';
import { readText } from '../input.ts';
import { poll } from '../jobs.ts';
import { table } from '../terminal.ts';

const WAIT_SECONDS = 60;

export const send: Command = {
  usage: 'send <type> [file]',
  summary: 'Publish an event whose payload is the JSON in a file or on standard input, unchanged',
  examples: [`send order.created -t acme --payload '{"id":1}' --wait`, 'send order.created order.json -t acme'],
  flags: ['payload', 'metadata', 'subscriptionId', 'idempotencyKey', 'wait', 'timeoutSeconds', 'tenant', ...CONNECTION],
  async run(context) {
    const { args, options, terminal } = context;
    const { metadata, subscriptionId, idempotencyKey } = options;
    const [client, tenant] = [connect(context), tenantOf(context)];
    const event = { tenant, type: args.type ?? '', metadata, subscriptionId, idempotencyKey };
    const receipt = await client.publishEvent({ ...event, payloadJson: await payloadOf(context) });
    if (receipt.deliveries.length === 0) terminal.note('The event was kept, but no subscription listens for it.');
    if (!options.wait || receipt.deliveries.length === 0) return terminal.result(receipt, [receipt.id]);

    const deliveries = await firstAttempts(context, client, tenant, receipt.id);
    terminal.result({ ...receipt, deliveries }, [receipt.id, ...table(deliveries, ['id', 'status', 'held', 'reason'])]);
    return deliveries.every(({ status }) => status === 'success') ? 0 : EXIT.failed;
  },
};

async function payloadOf(context: Context): Promise<string> {
  const [{ file }, { payload }] = [context.args, context.options];
  if (payload !== undefined && file !== undefined) throw new CliError('usage', 'Give a file or --payload, not both');
  if (payload === undefined && file === undefined && context.stdin.isTTY) {
    throw new CliError('usage', 'No payload. Give a file or --payload, or pipe JSON in.');
  }
  const text = payload ?? (await readText(context, file ?? '-'));
  if (text.trim() === '') throw new CliError('usage', 'The payload is empty');
  return text;
}

/** Gives the event's deliveries once none is waiting for its first attempt, or as they stand when the time is up. */
export function firstAttempts(context: Context, client: Client, tenant: string, eventId: string): Promise<Delivery[]> {
  const deadline = Date.now() + (context.options.timeoutSeconds ?? WAIT_SECONDS) * SECOND;
  const read = () => Array.fromAsync(client.paginate('listDeliveries', { tenant, eventId }));
  const isDone = (deliveries: Delivery[]) => {
    const attempted = deliveries.filter(({ status }) => status !== 'pending').length;
    context.terminal.progress(`${attempted} of ${deliveries.length} deliveries attempted`);
    return (attempted > 0 && attempted === deliveries.length) || Date.now() > deadline;
  };
  return poll(read, isDone, context.interruption());
}
