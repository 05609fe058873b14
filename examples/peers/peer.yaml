# One more peer. It takes its share of the shards as soon as it is Ready.
apiVersion: ringvault.dev/v1alpha1
kind: StoragePeer
metadata:
  name: peer-extra
spec:
  weight: 1
  backend:
    directory: { size: 10Gi }
