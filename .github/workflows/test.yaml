name: test
on:
  push: { branches: [main] }
  pull_request:
permissions: { contents: read }

jobs:
  # The cluster tests with the chart's own defaults: the real MinIO image and Node base image.
  kind:
    runs-on: ubuntu-latest
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-node@v5
        with: { node-version: 24 }
      - uses: actions/setup-go@v6
        with: { go-version-file: e2e/tools/go.mod, cache-dependency-path: e2e/tools/go.sum }
      - uses: helm/kind-action@v1
        with: { cluster_name: ringvault }
      - run: npm test
      - run: npm run -s images -- --builder docker | xargs kind load docker-image --name ringvault
      - run: kind get kubeconfig --name ringvault > "$RUNNER_TEMP/kubeconfig"
      - run: npm run test:cluster
        env:
          RINGVAULT_TEST_KUBECONFIG: ${{ runner.temp }}/kubeconfig
          RINGVAULT_TEST_RESTART_API: >-
            docker exec ringvault-control-plane
            sh -c 'crictl stop $(crictl ps --quiet --name kube-apiserver)'
