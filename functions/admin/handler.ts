import { type HttpHandler, httpHandler } from '../../shared/http/router.ts';
import { withMetrics } from '../../shared/runtime/metrics.ts';
import { connect } from '../../shared/runtime/services.ts';
import { adminGate } from './gate.ts';
import { adminRoutes } from './routes.ts';

export const handler: HttpHandler = withMetrics(httpHandler(connect(process.env), adminRoutes, adminGate));
