# docs/deployment.md explains these. values.schema.json refuses any name that is not known.

image:
  # No image is published: build deploy/Dockerfile, push it, and name it here.
  repository: speedread
  # Empty means the chart's appVersion. `1.0.0@sha256:...` pins a digest.
  tag: ""
  pullPolicy: IfNotPresent
imagePullSecrets: []

kafka:
  # Required: host:port, comma-separated.
  bootstrapServers: ""
  # The three topics must exist.
  inputTopic: articles.raw
  outputTopic: articles.annotated
  deadLetterTopic: articles.dead
  groupId: speedread
  tls:
    enabled: false
    # The authorities that sign the brokers, as PEM. With no Secret, the system's are used.
    ca:
      secretName: ""
      key: ca.crt
    # A client certificate, for mutual TLS.
    client:
      secretName: ""
      certificateKey: tls.crt
      privateKeyKey: tls.key
      # Only for an encrypted private key.
      passwordKey: ""
  sasl:
    enabled: false
    # PLAIN, SCRAM-SHA-256 or SCRAM-SHA-512
    mechanism: SCRAM-SHA-512
    secretName: ""
    usernameKey: username
    passwordKey: password

# Any other setting of docs/settings.md, in camel case: SPEEDREAD_MIN_SCORE is `minScore`.
worker:
  # 0 follows resources.requests.cpu: three processes to four CPUs, rounded up.
  processes: 0
  # The pod's grace period is this and 15 seconds.
  drainTimeoutSeconds: 20

# Volumes by name, each mounted read-only at /mnt/NAME, for `worker.model` and `worker.entities`.
#   lists: {configMap: {name: entity-lists}}
#   models: {persistentVolumeClaim: {claimName: models}}
mounts: {}

# Unless set here, the memory request and limit follow the number of processes.
# There is no CPU limit: the pool's size bounds the use, and throttling would add latency.
resources:
  requests:
    cpu: 1

# Ignored under an autoscaler. Pods beyond the input topic's partitions are idle.
replicaCount: 2

autoscaling:
  # On consumer lag. Needs KEDA.
  keda:
    enabled: false
    # Waiting records for each pod. 0 means 20,000 for each of its processes.
    lagThreshold: 0
  # On CPU use: a HorizontalPodAutoscaler, or a second trigger if KEDA is on too.
  cpu:
    enabled: false
    targetUtilization: 70
  minReplicas: 2
  maxReplicas: 6
  # Each step rebalances the whole group, so steps are few, and slow on the way down.
  behavior:
    scaleUp:
      stabilizationWindowSeconds: 60
      policies:
        - {type: Percent, value: 100, periodSeconds: 120}
    scaleDown:
      stabilizationWindowSeconds: 900
      policies:
        - {type: Pods, value: 1, periodSeconds: 300}

podDisruptionBudget:
  enabled: true
  maxUnavailable: 1

# These two need the Prometheus Operator. `labels` are what its selectors look for.
serviceMonitor:
  enabled: false
  labels: {}
  interval: 15s
prometheusRule:
  enabled: false
  labels: {}
  # Where your team reads docs/runbook.md. Each alert links to its own heading there.
  runbookUrl: docs/runbook.md

# A ConfigMap for Grafana's dashboard sidecar.
dashboard:
  enabled: false
  labels:
    grafana_dashboard: "1"
  annotations: {}

# Lets in the metrics port only, and lets out DNS and Kafka only.
networkPolicy:
  enabled: false
  # NetworkPolicy peers. An empty list means any.
  scrapers: []
  brokers: []
  # Empty means the ports of kafka.bootstrapServers. Set it if the brokers advertise others.
  brokerPorts: []

podSecurityContext:
  runAsNonRoot: true
  runAsUser: 10001
  runAsGroup: 10001
  fsGroup: 10001
  seccompProfile:
    type: RuntimeDefault
securityContext:
  allowPrivilegeEscalation: false
  readOnlyRootFilesystem: true
  capabilities:
    drop: [ALL]

# A constraint with no labelSelector gets the workers' own.
topologySpreadConstraints:
  - {topologyKey: topology.kubernetes.io/zone, maxSkew: 1, whenUnsatisfiable: ScheduleAnyway}
  - {topologyKey: kubernetes.io/hostname, maxSkew: 1, whenUnsatisfiable: ScheduleAnyway}
nodeSelector: {}
tolerations: []
affinity: {}
priorityClassName: ""
serviceAccountName: ""
podAnnotations: {}
podLabels: {}
fullnameOverride: ""
