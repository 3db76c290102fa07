import { once } from 'node:events';
import type { Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import { promisify } from 'node:util';
import { LocalError } from './local-error.ts';

export const LOOPBACK_HOST = '127.0.0.1';

export interface Listener {
  url: string;
  /** Drops open connections too. */
  close(): Promise<void>;
}

/** Starts a server on loopback. Port 0 takes any free one. */
export async function listen(server: Server, port = 0): Promise<Listener> {
  // Only clients end idle connections, so none can write to one that the server is just closing.
  server.keepAliveTimeout = 0;
  try {
    await once(server.listen(port, LOOPBACK_HOST), 'listening');
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    const cause =
      code === 'EADDRINUSE' ? 'is in use. Stop what is using it, or set' : `cannot be opened (${code}). Set`;
    throw new LocalError(`Port ${port} ${cause} PORT to another port.`);
  }
  return {
    url: `http://${LOOPBACK_HOST}:${(server.address() as AddressInfo).port}`,
    async close(): Promise<void> {
      const closed = promisify(server.close.bind(server))();
      server.closeAllConnections();
      await closed;
    },
  };
}
