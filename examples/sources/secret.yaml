# One key of a Secret. Without the label, no StoredFile may read it.
apiVersion: v1
kind: Secret
metadata:
  name: licence
  labels: { ringvault.dev/source: 'true' }
stringData:
  licence.txt: REPLACE-ME
---
apiVersion: ringvault.dev/v1alpha1
kind: StoredFile
metadata:
  name: licence
spec:
  source:
    secret: { name: licence, key: licence.txt }
