import { MIB } from '../../shared/domain/limits.ts';

export const CONFIG_LIMITS = {
  /** Any one file, command output or server reply. */
  inputBytes: 2 * MIB,
  /** A file with its aliases expanded; and all that its references give. */
  expandedCharacters: 16 * MIB,
  expandedValues: 200_000,
  depth: 64,
  referenceDepth: 3,
  timeoutMs: 30_000,
  parallelReferences: 8,
} as const;

export const TOO_LARGE: string = `is larger than ${CONFIG_LIMITS.inputBytes / MIB} MiB`;
