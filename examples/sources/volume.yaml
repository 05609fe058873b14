# A file on a claim in this namespace, which a Job uploads. It needs a cluster.
apiVersion: ringvault.dev/v1alpha1
kind: StoredFile
metadata:
  name: model
spec:
  source:
    persistentVolumeClaim:
      claimName: training-output
      path: final/model.bin
