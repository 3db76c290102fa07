import { type HttpHandler, httpHandler } from '../../shared/http/router.ts';
// The queue would load this on first use, but here every event needs it.
import '../../shared/queue/sqs.ts';
import { count, withMetrics } from '../../shared/runtime/metrics.ts';
import { connect } from '../../shared/runtime/services.ts';
import { publishRoute } from './publish.ts';
import { receiveRoutes } from './receive.ts';

const serve = httpHandler(connect(process.env), [publishRoute, ...receiveRoutes]);

export const handler: HttpHandler = withMetrics(async (event, context) => {
  const result = await serve(event, context);
  const { statusCode = 200 } = result;
  if (statusCode >= 400 && statusCode < 500) count('refused');
  return result;
});
