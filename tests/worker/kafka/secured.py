"""One broker with a listener for each kind of login, and the settings that each needs."""

import contextlib
import os
from types import SimpleNamespace
from unittest import mock

import trustme
from cryptography.hazmat.primitives import serialization

from deploy.kafka.broker import local_cluster
from deploy.kafka.client import Client
from tests.worker.kafka.token_server import AUDIENCE, PASSWORD

KEY_PASSWORD = "staple-of-the-key"


def pkcs8(certificate, password=None):
    key = serialization.load_pem_private_key(certificate.private_key_pem.bytes(), None)
    encryption = (
        serialization.BestAvailableEncryption(password.encode())
        if password
        else serialization.NoEncryption()
    )
    return key.private_bytes(
        serialization.Encoding.PEM, serialization.PrivateFormat.PKCS8, encryption
    )


@contextlib.contextmanager
def secured_broker(folder, tokens):
    """`tokens` is the running TokenServer whose signature the broker trusts."""
    authority = trustme.CA()
    server = authority.issue_cert("127.0.0.1")
    client = authority.issue_cert("worker.test", common_name="worker")
    contents = {
        "ca": authority.cert_pem.bytes(),
        "other_ca": trustme.CA().cert_pem.bytes(),
        "server": pkcs8(server) + server.cert_chain_pems[0].bytes(),
        "cert": client.cert_chain_pems[0].bytes(),
        "key": pkcs8(client, KEY_PASSWORD),
        "plain_key": pkcs8(client),
        "password": f"{PASSWORD}\n".encode(),
    }
    for name, content in contents.items():
        (folder / name).write_bytes(content)
    files = SimpleNamespace(**{name: folder / name for name in contents})

    module = "org.apache.kafka.common.security"
    scram = f"{module}.scram.ScramLoginModule required;"
    properties = {
        "authorizer.class.name": "org.apache.kafka.metadata.authorizer.StandardAuthorizer",
        "super.users": "User:ANONYMOUS",
        "ssl.keystore.type": "PEM",
        "ssl.keystore.location": files.server,
        "ssl.truststore.type": "PEM",
        "ssl.truststore.location": files.ca,
        "ssl.principal.mapping.rules": "RULE:^.*CN=([a-z]+).*$/$1/,DEFAULT",
        "listener.name.mtls.ssl.client.auth": "required",
        "listener.name.sasl.sasl.enabled.mechanisms": "PLAIN,SCRAM-SHA-256,SCRAM-SHA-512",
        "listener.name.sasl.plain.sasl.jaas.config": (
            f'{module}.plain.PlainLoginModule required user_worker="{PASSWORD}" '
            f'user_$ConnectionString="{PASSWORD}";'
        ),
        "listener.name.sasl.scram-sha-256.sasl.jaas.config": scram,
        "listener.name.sasl.scram-sha-512.sasl.jaas.config": scram,
        "listener.name.bare.sasl.enabled.mechanisms": "SCRAM-SHA-256,SCRAM-SHA-512",
        "listener.name.bare.scram-sha-256.sasl.jaas.config": scram,
        "listener.name.bare.scram-sha-256.connections.max.reauth.ms": "8000",
        "listener.name.bare.scram-sha-512.sasl.jaas.config": scram,
        "listener.name.oauth.sasl.enabled.mechanisms": "OAUTHBEARER",
        "listener.name.oauth.oauthbearer.sasl.jaas.config": (
            f"{module}.oauthbearer.OAuthBearerLoginModule required;"
        ),
        "listener.name.oauth.oauthbearer.sasl.server.callback.handler.class": (
            f"{module}.oauthbearer.OAuthBearerValidatorCallbackHandler"
        ),
        # With any such limit, a session also ends when its token does.
        "listener.name.oauth.oauthbearer.connections.max.reauth.ms": "3600000",
        "listener.name.oauth.sasl.oauthbearer.jwks.endpoint.url": tokens.keys_url,
        "listener.name.oauth.sasl.oauthbearer.expected.audience": AUDIENCE,
        "listener.name.oauth.sasl.oauthbearer.expected.issuer": tokens.url,
    }
    users = [
        f"--add-scram=SCRAM-SHA-{bits}=[name={name},password={PASSWORD}]"
        for name, bits in [("worker", 256), ("worker", 512), ("speedread", 512)]
    ]
    listeners = {"TLS": "SSL", "MTLS": "SSL", "SASL": "SASL_SSL", "OAUTH": "SASL_SSL"}
    allowed = f"-Dorg.apache.kafka.sasl.oauthbearer.allowed.urls={tokens.keys_url}"
    with contextlib.ExitStack() as stack:
        with mock.patch.dict(os.environ, JDK_JAVA_OPTIONS=allowed):
            cluster = local_cluster(
                listeners=listeners | {"BARE": "SASL_PLAINTEXT"},
                properties=properties,
                format_arguments=users,
            )
            (broker,) = stack.enter_context(cluster)
        kafka = Client(broker.address())
        yield SimpleNamespace(broker=broker, files=files, kafka=kafka, tokens=tokens)


def logins(secure):
    files, address = secure.files, secure.broker.address
    tls = {"security_protocol": "SSL", "ssl_ca_file": files.ca}
    sasl = tls | {
        "bootstrap_servers": address("SASL"),
        "security_protocol": "SASL_SSL",
        "sasl_username": "worker",
        "sasl_password": PASSWORD,
    }
    from_file = {"sasl_password": "", "sasl_password_file": files.password}
    certificate = {"ssl_cert_file": files.cert, "ssl_key_file": files.key}
    return {
        "TLS": tls | {"bootstrap_servers": address("TLS")},
        "mutual TLS": tls
        | certificate
        | {"bootstrap_servers": address("MTLS"), "ssl_key_password": KEY_PASSWORD},
        "PLAIN": sasl,
        "SCRAM-SHA-256": sasl | {"sasl_mechanism": "SCRAM-SHA-256"},
        "SCRAM-SHA-512": sasl | from_file | {"sasl_mechanism": "SCRAM-SHA-512"},
        "OAUTHBEARER": sasl
        | {
            "bootstrap_servers": address("OAUTH"),
            "sasl_mechanism": "OAUTHBEARER",
            "oauth_token_url": secure.tokens.token_url,
            "oauth_extensions": "logicalCluster=lkc-1",
        },
        "SCRAM without TLS": sasl
        | {
            "bootstrap_servers": address("BARE"),
            "security_protocol": "SASL_PLAINTEXT",
            "sasl_mechanism": "SCRAM-SHA-512",
            "ssl_ca_file": "",
        },
    }
