"""Sources of tokens that never leave this machine."""

import base64
import json
import os
import time
from urllib.parse import unquote_plus

from cryptography.hazmat.primitives import hashes
from cryptography.hazmat.primitives.asymmetric import padding, rsa

from tests.worker.web_server import WebServer

PASSWORD = "correct-horse-battery"
AUDIENCE = "kafka"
AWS_KEY_ID, AWS_SECRET = "MADEUPKEYID", "made-up-secret"


class TokenServer(WebServer):
    """Grants signed JWTs for client credentials. The scope asked for becomes the audience."""

    def __init__(self, *arguments):
        super().__init__(*arguments)
        self.token_url, self.keys_url = f"{self.url}/token", f"{self.url}/keys"
        self.client = ("worker", PASSWORD)
        self.lifetime = 3600
        self.issued = []
        self._key = rsa.generate_private_key(65537, 2048)

    def sign(self, lifetime, audience=AUDIENCE):
        now = int(time.time())
        claims = {"sub": "worker", "iss": self.url, "aud": audience, "jti": str(len(self.issued))}
        parts = {"alg": "RS256", "kid": "only"}, claims | {"iat": now - 7200, "exp": now + lifetime}
        signed = ".".join(_base64(json.dumps(part).encode()) for part in parts)
        signature = self._key.sign(signed.encode(), padding.PKCS1v15(), hashes.SHA256())
        self.issued.append(f"{signed}.{_base64(signature)}")
        return self.issued[-1]

    def answer(self, request):
        if request.path == "/keys":
            modulus = _base64(self._key.public_key().public_numbers().n.to_bytes(256))
            return 200, {"keys": [{"kty": "RSA", "kid": "only", "n": modulus, "e": "AQAB"}]}
        if tuple(map(unquote_plus, request.login)) != self.client:
            return 401, {"error": "invalid_client", "error_description": str(request.login)}
        if request.form["grant_type"] != "client_credentials":
            return 400, {"error": "unsupported_grant_type"}
        token = self.sign(self.lifetime, request.form.get("scope", AUDIENCE))
        return 200, {"access_token": token, "token_type": "Bearer", "expires_in": self.lifetime}


def _base64(data):
    return base64.urlsafe_b64encode(data).decode().rstrip("=")


def use_made_up_aws_keys(monkeypatch, folder):
    """Leave AWS's signer nothing to look up: no file, no role and no instance metadata."""
    for name in [name for name in os.environ if name.startswith("AWS_")]:
        monkeypatch.delenv(name)
    monkeypatch.setenv("AWS_EC2_METADATA_DISABLED", "true")
    monkeypatch.setenv("AWS_ACCESS_KEY_ID", AWS_KEY_ID)
    monkeypatch.setenv("AWS_SECRET_ACCESS_KEY", AWS_SECRET)
    for name in ("AWS_CONFIG_FILE", "AWS_SHARED_CREDENTIALS_FILE", "BOTO_CONFIG"):
        monkeypatch.setenv(name, str(folder / "absent"))
