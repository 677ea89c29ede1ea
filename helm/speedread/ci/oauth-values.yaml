# OAuth's client credentials and a schema registry, each under an authority of its own.
kafka:
  bootstrapServers: kafka.kafka.svc:9094
  tls:
    enabled: true
  sasl:
    enabled: true
    mechanism: OAUTHBEARER
    username: speedread
    secretName: speedread-client
    oauth:
      tokenUrl: https://login.example.com/token
      scope: kafka.read kafka.write
      extensions: {logicalCluster: lkc-1, identityPoolId: pool-2}
      ca: {secretName: login-ca}
schemaRegistry:
  url: https://registry.kafka.svc:8081
  secretName: registry-login
  ca: {secretName: registry-ca}
  client: {secretName: registry-certificate, passwordKey: key-password}
feed:
  urls: [https://news.example.com/rss]
autoscaling:
  keda:
    enabled: true
networkPolicy:
  enabled: true
  services:
    - namespaceSelector:
        matchLabels: {kubernetes.io/metadata.name: kafka}
