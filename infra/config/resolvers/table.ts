import type { Resolver } from '../resolver.ts';
import { awssm } from './awssm.ts';
import { azuresm } from './azuresm.ts';
import { consul } from './consul.ts';
import { env } from './env.ts';
import { etcd } from './etcd.ts';
import { exec } from './exec.ts';
import { file } from './file.ts';
import { gcpsm } from './gcpsm.ts';
import { json } from './json.ts';
import { k8ss } from './k8ss.ts';
import { vault } from './vault.ts';
import { yaml } from './yaml.ts';

export const RESOLVERS: Record<string, Resolver> = {
  ENV: env,
  FILE: file,
  EXEC: exec,
  JSON: json,
  YAML: yaml,
  AWSSM: awssm,
  GCPSM: gcpsm,
  AZURESM: azuresm,
  VAULT: vault,
  CONSUL: consul,
  K8SS: k8ss,
  ETCD: etcd,
};
