import { randomBytes } from 'node:crypto';
import { LIMITS, MIB } from '../../../shared/domain/limits.ts';
import { finding } from '../finding.ts';
import { startRig } from '../rig.ts';

const EVENTS = 40;

/**
 * One instance of each function takes it all. The target is slow, so `deliver` holds a full batch and borrows
 * more, and the signature is Ed25519, which copies the body.
 */
export async function* memory() {
  await using rig = await startRig();
  const peaks = new Map<string, number>();
  const { run, tenant } = await rig.sealpost({
    maxInstances: 1,
    onInvocation: (report) =>
      peaks.set(report.function, Math.max(peaks.get(report.function) ?? 0, report.maxRssBytes ?? 0)),
  });
  const tenants = [];
  for (let count = 0; count < 10; count++) tenants.push(await tenant('/slow', { signature: 'ed25519' }));

  await run.mappings[0].pause();
  const ids = [];
  for (let count = 0; count < EVENTS; count++) {
    const payload = `"${randomBytes(LIMITS.bodyBytes)
      .toString('base64')
      .slice(0, LIMITS.bodyBytes - 2)}"`;
    ids.push(await tenants[count % tenants.length].publish(payload));
  }
  run.mappings[0].resume();
  await rig.arrivalOf(ids);
  await run.mappings[0].pause();

  for (const { spec } of run.functions.filter(({ spec }) => ['ingest', 'deliver'].includes(spec.id))) {
    const share = (100 * peaks.get(spec.id)) / (spec.memoryMb * MIB);
    yield finding(`Peak memory of ${spec.id} on 4 MiB bodies, of ${spec.memoryMb} MB`, share, '%', {
      must: 70,
      aim: 50,
    });
  }
}
