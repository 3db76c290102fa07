import { type HttpHandler, httpHandler } from '../../shared/http/router.ts';
import { connect } from '../../shared/runtime/services.ts';
import { adminGate } from './gate.ts';
import { adminRoutes } from './routes.ts';

export const handler: HttpHandler = httpHandler(connect(process.env), adminRoutes, adminGate);
