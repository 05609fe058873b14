# A Prometheus rule file, which the chart also wraps in a PrometheusRule.
# Every rule drops the labels of pods, so that an alert outlasts a restart or a change of leader.
groups:
  - name: ringvault
    rules:
      - alert: RingvaultFilesUnreadable
        expr: max by (namespace) (ringvault_files{health="Unreadable"}) > 0
        for: 2m
        labels: { severity: critical }
        annotations:
          summary: Some files may be unreadable.
          description: Too many of the peers that hold {{ $value }} file(s) are damaged or away.
          runbook_url: docs/monitoring.md#ringvaultfilesunreadable

      - alert: RingvaultFilesCritical
        expr: max by (namespace) (ringvault_files{health="Critical"}) > 0
        for: 5m
        labels: { severity: critical }
        annotations:
          summary: Some files have no redundancy left.
          description: '{{ $value }} degraded file(s) can lose no further peer.'
          runbook_url: docs/monitoring.md#ringvaultfilescritical

      - alert: RingvaultFilesDegraded
        expr: max by (namespace) (ringvault_files{health="Degraded"}) > 0
        for: 30m
        labels: { severity: warning }
        annotations:
          summary: Some files are not being made whole.
          description: '{{ $value }} file(s) lack part of their redundancy.'
          runbook_url: docs/monitoring.md#ringvaultfilesdegraded

      - alert: RingvaultAuditFailed
        expr: |
          sum by (namespace, installation, peer) (increase(ringvault_audit_challenges_total{result="Failed"}[1h])) > 0
        for: 1m
        labels: { severity: warning }
        annotations:
          summary: A peer failed an audit.
          description: '{{ $labels.peer }} had wrong or missing bytes in the last hour.'
          runbook_url: docs/monitoring.md#ringvaultauditfailed

      - alert: RingvaultAuditsStopped
        expr: |
          time() - max by (namespace, policy) (ringvault_policy_last_audit_timestamp_seconds)
          > 2 * max by (namespace, policy) (ringvault_policy_period_seconds)
        for: 15m
        labels: { severity: critical }
        annotations:
          summary: Audits have stopped.
          description: No file of the policy {{ $labels.policy }} was audited in two periods.
          runbook_url: docs/monitoring.md#ringvaultauditsstopped

      - alert: RingvaultAuditorsMissing
        expr: |
          max by (namespace, policy) (ringvault_policy_files) > 0
          unless on (namespace, policy) ringvault_audit_files
        for: 15m
        labels: { severity: critical }
        annotations:
          summary: Files have no auditor.
          description: No auditor reports for the policy {{ $labels.policy }}, which {{ $value }} file(s) name.
          runbook_url: docs/monitoring.md#ringvaultauditorsmissing

      - alert: RingvaultAuditsOverdue
        expr: sum by (namespace, installation, policy) (ringvault_audit_files_overdue) > 0
        for: 1h
        labels: { severity: warning }
        annotations:
          summary: Audits are falling behind.
          description: '{{ $value }} file(s) of the policy {{ $labels.policy }} are late for an audit.'
          runbook_url: docs/monitoring.md#ringvaultauditsoverdue

      - alert: RingvaultChallengesRunningOut
        expr: min by (namespace, policy, scheme) (ringvault_audit_one_time_challenges_left) < 64
        for: 1h
        labels: { severity: warning }
        annotations:
          summary: One-time challenges are not being replenished.
          description: A file of the policy {{ $labels.policy }} has {{ $value }} left for {{ $labels.scheme }}.
          runbook_url: docs/monitoring.md#ringvaultchallengesrunningout

      - alert: RingvaultPeerOffline
        expr: max by (namespace, peer) (ringvault_peer_online) == 0
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: A peer does not answer.
          description: "{{ $labels.peer }} fails the operator's probes."
          runbook_url: docs/monitoring.md#ringvaultpeeroffline

      - alert: RingvaultPeerQuarantined
        expr: max by (namespace, peer) (ringvault_peer_quarantined) == 1
        for: 1m
        labels: { severity: warning }
        annotations:
          summary: A peer is in quarantine.
          description: The trust of {{ $labels.peer }} fell to the threshold, and it gets no shards.
          runbook_url: docs/monitoring.md#ringvaultpeerquarantined

      - alert: RingvaultPeerFillingUp
        expr: |
          min by (namespace, peer) (ringvault_agent_free_bytes / ringvault_agent_capacity_bytes) < 0.1
          or max by (namespace, peer) (ringvault_agent_full) == 1
        for: 15m
        labels: { severity: warning }
        annotations:
          summary: A peer is running out of space.
          description: '{{ $labels.peer }} is full, or has less than a tenth of its capacity left.'
          runbook_url: docs/monitoring.md#ringvaultpeerfillingup

      - alert: RingvaultBacklogStuck
        expr: |
          max by (namespace, work) (ringvault_backlog_files) > 0
          and max by (namespace, work) (ringvault_backlog_bytes)
          >= max by (namespace, work) (ringvault_backlog_bytes offset 15m)
          unless (
            max by (namespace, work) (ringvault_backlog_files{work="move"})
            and on (namespace) ringvault_ring_moves_paused == 1
          )
        for: 1h
        labels: { severity: warning }
        annotations:
          summary: Moves or repairs make no progress.
          description: '{{ $value }} file(s) wait for a {{ $labels.work }}, and the backlog does not shrink.'
          runbook_url: docs/monitoring.md#ringvaultbacklogstuck

      - alert: RingvaultResourcesStalled
        expr: max by (namespace, kind) (ringvault_resources_stalled) > 0
        for: 15m
        labels: { severity: warning }
        annotations:
          summary: A resource needs a person.
          description: '{{ $value }} resource(s) of the kind {{ $labels.kind }} are Stalled.'
          runbook_url: docs/monitoring.md#ringvaultresourcesstalled

      - alert: RingvaultReconcileErrors
        expr: |
          sum by (namespace, kind) (rate(ringvault_reconciles_total{result="error", kind!="StoragePeer"}[10m])) > 0
        for: 30m
        labels: { severity: warning }
        annotations:
          summary: The operator keeps failing.
          description: Work on the kind {{ $labels.kind }} has been failing for half an hour.
          runbook_url: docs/monitoring.md#ringvaultreconcileerrors

      - alert: RingvaultGatewayErrors
        expr: |
          sum by (namespace, operation) (rate(ringvault_gateway_requests_total{result="error"}[10m]))
          / sum by (namespace, operation) (rate(ringvault_gateway_requests_total[10m])) > 0.05
        for: 15m
        labels: { severity: warning }
        annotations:
          summary: The gateway fails requests.
          description: '{{ $value | humanizePercentage }} of {{ $labels.operation }} requests end in an error.'
          runbook_url: docs/monitoring.md#ringvaultgatewayerrors

      - alert: RingvaultCertificateExpiring
        expr: |
          max by (namespace, secret) (ringvault_certificate_expiry_timestamp_seconds) - time() < 14 * 86400
        for: 1h
        labels: { severity: warning }
        annotations:
          summary: A certificate is about to expire.
          description: The certificate in the Secret {{ $labels.secret }} has less than 14 days left.
          runbook_url: docs/monitoring.md#ringvaultcertificateexpiring

      - alert: RingvaultControllersMissing
        expr: absent(ringvault_ring_epoch)
        for: 10m
        labels: { severity: critical }
        annotations:
          summary: No controller leads.
          description: Nothing is repaired, and the alerts about files and peers cannot fire.
          runbook_url: docs/monitoring.md#ringvaultcontrollersmissing

      - alert: RingvaultGatewayMissing
        expr: absent(ringvault_gateway_transfers)
        for: 10m
        labels: { severity: critical }
        annotations:
          summary: No gateway is running.
          description: Files cannot be read, written or repaired.
          runbook_url: docs/monitoring.md#ringvaultgatewaymissing
