import { formatSize } from '../../core/units.js';
import type { ResourceClient } from '../../crds/client/contract.js';
import { conditionOf, holds } from '../../crds/conditions.js';
import { StoredFile } from '../../crds/stored-file.js';
import { age, table } from '../output.js';

export function listFiles(resources: ResourceClient, namespace?: string): Promise<StoredFile[]> {
  return resources.list(StoredFile, { namespace });
}

export function fileTable(files: StoredFile[], withNamespace: boolean): string {
  const header = [
    'NAMESPACE',
    'NAME',
    'READY',
    'STATUS',
    'VERSION',
    'SIZE',
    'REDUNDANCY',
    'AUDIT',
    'AGE',
    'FILE NAME',
  ];
  const rows = files.map((file) => {
    const { metadata, status = {} } = file;
    return [
      metadata.namespace,
      metadata.name,
      conditionOf(file, 'Ready')?.status,
      holds(file, 'Degraded') ? 'Degraded' : conditionOf(file, 'Ready')?.reason,
      status.version,
      status.size === undefined ? undefined : formatSize(status.size),
      status.redundancy,
      status.audit?.result,
      age(metadata.creationTimestamp),
      status.fileName,
    ];
  });
  const from = withNamespace ? 0 : 1;
  return table(
    header.slice(from),
    rows.map((row) => row.slice(from)),
  );
}
