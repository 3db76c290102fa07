import { createHmac, randomBytes } from 'node:crypto';
import { constants, deflateRawSync, inflateRawSync } from 'node:zlib';
import { KIB } from '../domain/limits.ts';
import type { Space } from '../domain/tenant.ts';
import { decrypt, derive, encrypt, framed, NONCE_BYTES, SealError } from './cipher.ts';

/** A header is the format (1 byte), the key's version (2 bytes, big-endian) and a random base nonce. */
const FORMAT = 1;
const HEADER_BYTES = 3 + 16;

/** The first byte of a plaintext says how the rest is packed. */
const RAW = 0;
const DEFLATED = 1;
const WORTH_DEFLATING = 128;

/** Several fields of one record under one header. */
export interface SealedFields<Field extends string> {
  header: Uint8Array;
  fields: Record<Field, Uint8Array>;
}

/** Seals and opens one tenant's data. docs/encryption.md gives the format. */
export class Keyring {
  readonly space: Space;
  /** Version 1 first. The last one seals. */
  readonly keys: readonly Uint8Array[];

  constructor(space: Space, keys: readonly Uint8Array[]) {
    this.space = space;
    this.keys = keys;
  }

  /** One field with a header of its own in front. */
  seal(record: string, field: string, plain: Uint8Array): Uint8Array {
    const header = this.#newHeader();
    return Buffer.concat([header, ...this.#encrypt(header, record, field, plain)]);
  }

  open(record: string, field: string, sealed: Uint8Array): Buffer {
    return this.#decrypt(sealed.subarray(0, HEADER_BYTES), record, field, sealed.subarray(HEADER_BYTES));
  }

  sealJson(record: string, field: string, value: unknown): Uint8Array {
    return this.seal(record, field, Buffer.from(JSON.stringify(value)));
  }

  /** What opens is what we sealed, so it is not validated again. */
  openJson<Value>(record: string, field: string, sealed: Uint8Array): Value {
    return JSON.parse(this.open(record, field, sealed).toString());
  }

  /** Seals each property as JSON. To change one, seal them all again: a base nonce is never used twice. */
  sealFields<Values extends object>(record: string, values: Values): SealedFields<keyof Values & string> {
    const header = this.#newHeader();
    const fields = Object.entries(values).map(([field, value]) => [
      field,
      Buffer.concat(this.#encrypt(header, record, field, Buffer.from(JSON.stringify(value)))),
    ]);
    return { header, fields: Object.fromEntries(fields) };
  }

  openFields<Values extends object>(record: string, sealed: SealedFields<keyof Values & string>): Values {
    const values = Object.entries<Uint8Array>(sealed.fields).map(([field, bytes]) => [
      field,
      JSON.parse(this.#decrypt(sealed.header, record, field, bytes).toString()),
    ]);
    return Object.fromEntries(values);
  }

  /** A stand-in for `content` that can be compared and looked up. The first key keeps it stable across rotations. */
  digest(purpose: string, content: Uint8Array | string): string {
    const key = derive(this.#key(1), 'digest', this.space, purpose);
    return createHmac('sha256', key).update(content).digest('base64url');
  }

  #newHeader(): Buffer {
    const header = randomBytes(HEADER_BYTES);
    header.writeUInt8(FORMAT, 0);
    header.writeUInt16BE(this.keys.length, 1);
    return header;
  }

  #key(version: number): Uint8Array {
    const key = this.keys[version - 1];
    if (!key) throw new SealError(`The tenant has no key of version ${version}`);
    return key;
  }

  #inputs(header: Uint8Array, record: string, field: string): [key: Buffer, nonce: Buffer, associated: Buffer] {
    const [format, high = 0, low = 0] = header;
    if (format !== FORMAT) throw new SealError(`Field "${field}" of ${record} has the unknown format ${format}`);
    const key = derive(this.#key(high * 256 + low), 'record', this.space, record);
    const nonce = derive(header.subarray(3), 'nonce', field).subarray(0, NONCE_BYTES);
    return [key, nonce, framed(header, this.space, record, field)];
  }

  #encrypt(header: Uint8Array, record: string, field: string, plain: Uint8Array): Buffer[] {
    return encrypt(...this.#inputs(header, record, field), pack(plain));
  }

  #decrypt(header: Uint8Array, record: string, field: string, sealed: Uint8Array): Buffer {
    const packed = decrypt(...this.#inputs(header, record, field), sealed);
    if (!packed) {
      throw new SealError(
        `Field "${field}" of ${record} does not open: it was changed, or belongs to another field, record or tenant`,
      );
    }
    return packed[0] === DEFLATED ? inflateRawSync(packed.subarray(1)) : packed.subarray(1);
  }
}

function pack(plain: Uint8Array): Uint8Array[] {
  if (plain.length >= WORTH_DEFLATING) {
    // A large body goes to S3 at any size, so speed matters more there than the last few percent.
    const level = plain.length > 256 * KIB ? constants.Z_BEST_SPEED : constants.Z_DEFAULT_COMPRESSION;
    const deflated = deflateRawSync(plain, { level });
    if (deflated.length < plain.length) return [Uint8Array.of(DEFLATED), deflated];
  }
  return [Uint8Array.of(RAW), plain];
}
