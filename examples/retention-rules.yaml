# A file that follows a ConfigMap, kept as whole copies and audited by a policy of its own.
apiVersion: ringvault.dev/v1alpha1
kind: AuditPolicy
metadata:
  name: hourly
spec:
  schemes: [Merkle]
  period: 1h
  auditors: { replicas: 1 }
---
apiVersion: v1
kind: ConfigMap
metadata:
  name: retention-rules
data:
  rules.csv: |
    record,years
    invoices,10
    payroll,7
---
apiVersion: ringvault.dev/v1alpha1
kind: StoredFile
metadata:
  name: retention-rules
spec:
  source:
    configMap: { name: retention-rules, key: rules.csv }
  redundancy: { copies: 3 }
  auditPolicyName: hourly
  keepVersions: 10
