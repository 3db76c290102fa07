// One Lambda instance: loads the handler, then answers the runner's invocations one at a time.
// Plain JavaScript, so that no TypeScript stripper adds to a function's cold start or memory.
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';

const { env } = process;

// The channel closes when the runner dies, however it dies.
process.on('disconnect', () => process.exit(1));

const [file, exported] = env._HANDLER.split('.');
const { [exported]: handler } = await import(pathToFileURL(join(env.LAMBDA_TASK_ROOT, `${file}.mjs`)).href);
if (typeof handler !== 'function') throw new Error(`Runtime.HandlerNotFound: ${env._HANDLER} is not a function`);
if (handler.length > 2) throw new Error('Runtime.CallbackHandlerDeprecated: the handler takes a callback');

const monotonicMs = () => Number(process.hrtime.bigint()) / 1e6;

process.on('message', async ({ payload, requestId, functionArn, timeoutMs }) => {
  const deadline = monotonicMs() + timeoutMs;
  const context = {
    awsRequestId: requestId,
    invokedFunctionArn: functionArn,
    functionName: env.AWS_LAMBDA_FUNCTION_NAME,
    functionVersion: env.AWS_LAMBDA_FUNCTION_VERSION,
    memoryLimitInMB: env.AWS_LAMBDA_FUNCTION_MEMORY_SIZE,
    logGroupName: `/aws/lambda/${env.AWS_LAMBDA_FUNCTION_NAME}`,
    logStreamName: String(process.pid),
    getRemainingTimeInMillis: () => Math.max(0, Math.floor(deadline - monotonicMs())),
  };
  let outcome;
  try {
    outcome = { payload: JSON.stringify(await handler(JSON.parse(payload), context)) ?? 'null' };
  } catch (error) {
    console.error('Invoke Error', error);
    outcome = { error: String(error) };
  }
  process.send({ ...outcome, maxRssBytes: process.resourceUsage().maxRSS * 1024 });
});

process.send({});
