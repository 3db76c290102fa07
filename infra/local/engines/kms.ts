import { createCipheriv, createDecipheriv, randomBytes } from 'node:crypto';
import type { DataFolder } from '../data-folder.ts';
import { type Operations, ServiceError } from './json-service.ts';

/** `destroyed` is a key whose deletion went through: its material is gone for good. */
export type KeyState = 'enabled' | 'disabled' | 'destroyed';

interface StoredKey {
  state: KeyState;
  material?: string;
}

interface Request {
  KeyId?: string;
  Plaintext?: string;
  CiphertextBlob?: string;
  EncryptionContext?: Record<string, string>;
}

const MAX_PLAINTEXT_BYTES = 4096;
const NONCE_BYTES = 12;
const TAG_BYTES = 16;

/** A stand-in for KMS's symmetric keys. A blob is the key's ARN, a newline, the nonce, the tag and the ciphertext. */
export class Kms {
  readonly #folder: DataFolder;

  readonly operations: Operations = {
    Encrypt: (request: Request) => this.#encrypt(request),
    Decrypt: (request: Request) => this.#decrypt(request),
  };

  constructor(folder: DataFolder) {
    this.#folder = folder;
  }

  /** Creates the key unless it exists or was destroyed. */
  createKey(arn: string): void {
    if (!this.#folder.get(arn)) this.#folder.set(arn, { state: 'enabled', material: randomBytes(32).toString('hex') });
  }

  setState(arn: string, state: KeyState): void {
    const { material } = this.#existing(arn);
    this.#folder.set(arn, state === 'destroyed' ? { state } : { state, material });
  }

  #existing(arn: string): Required<StoredKey> {
    const { state, material } = this.#folder.get<StoredKey>(arn) ?? {};
    if (!state || !material) throw new ServiceError('NotFoundException', `Key '${arn}' does not exist`);
    return { state, material };
  }

  #material(arn: string): Buffer {
    const { state, material } = this.#existing(arn);
    if (state === 'disabled') throw new ServiceError('DisabledException', `${arn} is disabled.`);
    return Buffer.from(material, 'hex');
  }

  #encrypt({ KeyId = '', Plaintext = '', EncryptionContext }: Request): object {
    const plaintext = Buffer.from(Plaintext, 'base64');
    if (plaintext.length === 0 || plaintext.length > MAX_PLAINTEXT_BYTES) {
      throw new ServiceError('ValidationException', `Plaintext must be 1 to ${MAX_PLAINTEXT_BYTES} bytes.`);
    }
    const nonce = randomBytes(NONCE_BYTES);
    const cipher = createCipheriv('aes-256-gcm', this.#material(KeyId), nonce).setAAD(canonical(EncryptionContext));
    const ciphertext = Buffer.concat([cipher.update(plaintext), cipher.final()]);
    const blob = Buffer.concat([Buffer.from(`${KeyId}\n`), nonce, cipher.getAuthTag(), ciphertext]);
    return { KeyId, CiphertextBlob: blob.toString('base64'), EncryptionAlgorithm: 'SYMMETRIC_DEFAULT' };
  }

  #decrypt({ KeyId, CiphertextBlob = '', EncryptionContext }: Request): object {
    const invalid = new ServiceError('InvalidCiphertextException', 'The ciphertext or its context is wrong.');
    const blob = Buffer.from(CiphertextBlob, 'base64');
    const arnEnd = blob.indexOf('\n');
    const arn = blob.toString('utf8', 0, Math.max(arnEnd, 0));
    if (!arn.startsWith('arn:')) throw invalid;
    if (KeyId && KeyId !== arn) throw new ServiceError('IncorrectKeyException', 'Another key made this ciphertext.');

    const material = this.#material(arn);
    const sealed = blob.subarray(arnEnd + 1);
    try {
      const decipher = createDecipheriv('aes-256-gcm', material, sealed.subarray(0, NONCE_BYTES), {
        authTagLength: TAG_BYTES,
      });
      decipher.setAAD(canonical(EncryptionContext)).setAuthTag(sealed.subarray(NONCE_BYTES, NONCE_BYTES + TAG_BYTES));
      const plaintext = Buffer.concat([decipher.update(sealed.subarray(NONCE_BYTES + TAG_BYTES)), decipher.final()]);
      return { KeyId: arn, Plaintext: plaintext.toString('base64'), EncryptionAlgorithm: 'SYMMETRIC_DEFAULT' };
    } catch {
      throw invalid;
    }
  }
}

/** The order of a context's pairs does not count. */
function canonical(context: Record<string, string> = {}): Buffer {
  return Buffer.from(JSON.stringify(Object.entries(context).sort(([a], [b]) => (a < b ? -1 : 1))));
}
