import type * as Http from 'node:http';

/** An `import` of node:http reads all its exports, and one of them loads a WebSocket client: tens of milliseconds. */
export const http: typeof Http = process.getBuiltinModule('node:http');
