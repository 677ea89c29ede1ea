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
  # The topics must exist. The input may be a list of them.
  inputTopic: articles.raw
  outputTopic: articles.annotated
  deadLetterTopic: articles.dead
  groupId: speedread
  clientId: speedread
  # The pods' zone, to read from a replica there.
  clientRack: ""
  requestTimeoutSeconds: 15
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
    # PLAIN, SCRAM-SHA-256, SCRAM-SHA-512, OAUTHBEARER or AWS_MSK_IAM
    mechanism: SCRAM-SHA-512
    # The user and its password, or the OAuth client's id and secret.
    secretName: ""
    usernameKey: username
    passwordKey: password
    # The user's name itself, for a Secret that holds only a password.
    username: ""
    # For OAUTHBEARER: a tokenUrl with the Secret above, or a tokenFile in one of `mounts`.
    oauth:
      tokenUrl: ""
      scope: ""
      tokenFile: ""
      extensions: {}
      # The authorities that sign the token server.
      ca:
        secretName: ""
        key: ca.crt
    # For AWS_MSK_IAM, which logs in with the role of `serviceAccountName`.
    awsRegion: ""

# For input in Avro or Protobuf.
schemaRegistry:
  url: ""
  # For basic authentication. These four, `ca` and `client` are as under `kafka`.
  secretName: ""
  usernameKey: username
  passwordKey: password
  username: ""
  ca:
    secretName: ""
    key: ca.crt
  client:
    secretName: ""
    certificateKey: tls.crt
    privateKeyKey: tls.key
    passwordKey: ""

# Any other setting of docs/settings.md, in camel case: SPEEDREAD_MIN_SCORE is `minScore`.
# For example:
#   model: en-open
#   link: true        # or a table of your own, in one of `mounts`
#   values: true      # dates and amounts
#   careful: true     # the second reading
#   carefulFolder: /opt/speedread/careful    # in an image built with CAREFUL=true
worker:
  # 0 follows resources.requests.cpu: three processes to four CPUs, or one to each if careful.
  processes: 0
  # The pod's grace period is this and 15 seconds.
  drainTimeoutSeconds: 20

# Given URLs, one more pod polls those RSS or Atom feeds and publishes to the first input topic.
# It takes the settings of docs/feeds.md in camel case, such as `fetchPages: true`.
feed:
  urls: []
  # The volume on which it remembers what it has published. It outlasts the release.
  storage:
    size: 1Gi
    # Empty means the cluster's default class.
    className: ""
    existingClaim: ""
  resources:
    requests: {cpu: 50m, memory: 128Mi}
    limits: {memory: 512Mi}
  extraEnv: []

# More variables for the workers and the feed publisher, written as in a container's `env`.
extraEnv: []

# Volumes by name, each mounted read-only at /mnt/NAME, for the paths under `worker`.
#   lists: {configMap: {name: entity-lists}}
#   models: {persistentVolumeClaim: {claimName: models}}
mounts: {}

# The languages that the articles are in, such as [en, de]. Only the pods' memory depends on this.
# Empty means one, or all seven if the worker detects languages.
languages: []

# Unless set here, the memory request and limit follow the processes and what each of them loads.
# There is no CPU limit: the pool's size bounds the use, and throttling would add latency.
resources:
  requests:
    cpu: 1

# Ignored under an autoscaler. Pods beyond the input topic's partitions are idle.
replicaCount: 2

# How long a new pod must stay ready before an old one goes. A pod whose first 100 records all
# become dead letters turns unready, so allow it the time to get that many.
minReadySeconds: 60

autoscaling:
  # On consumer lag. Needs KEDA.
  keda:
    enabled: false
    # Waiting records for each pod. 0 means 20,000 for each of its processes, or 100 if careful.
    lagThreshold: 0
  # On CPU use: a HorizontalPodAutoscaler, or a second trigger if KEDA is on too.
  cpu:
    enabled: false
    # Percent of the CPU request. It may be above 100, as a busy pod uses more than it requests.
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
  # Where your team reads docs/runbook.md. Given a whole URL, each alert links to its heading there.
  runbookUrl: docs/runbook.md

# A ConfigMap for Grafana's dashboard sidecar.
dashboard:
  enabled: false
  # Grafana's namespace, unless its sidecar searches them all. Empty means the release's.
  namespace: ""
  labels:
    grafana_dashboard: "1"
  annotations: {}

# Lets in the metrics port only, and lets out only DNS, Kafka and the services named above. The feed
# publisher, and a careful worker with no carefulFolder, may also reach the public web.
networkPolicy:
  enabled: false
  # NetworkPolicy peers. An empty list means any address, private ones too.
  scrapers: []
  brokers: []
  # Empty means the ports of kafka.bootstrapServers. Set it if the brokers advertise others.
  brokerPorts: []
  # The peers that are the schema registry, the token server, or AWS's source of credentials.
  services: []
  # Private hosts of feeds. Here an empty list means none, but for the addresses and Services in
  # feed.urls, and feed.allowedNetworks.
  feeds: []
  # Further egress rules, such as for a proxy.
  extraEgress: []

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
