"""Where tokens come from: an OAuth server, a file, or AWS's signer."""

import asyncio
import functools
import re
import time
from http import HTTPStatus
from pathlib import Path
from urllib.parse import quote_plus

from ..extra import require_extra
from ..settings import KafkaSettings
from ..tls import TlsFiles, tls_context
from ..web import UnreachableError, request
from .tokens import Token, TokenError, TokenKeeper, TokenRefusedError

# RFC 6749 lets a server leave the lifetime out.
_ASSUMED_LIFETIME_SECONDS = 60.0
_REFUSALS = (HTTPStatus.BAD_REQUEST, HTTPStatus.UNAUTHORIZED, HTTPStatus.FORBIDDEN)
_ERROR_CODE = re.compile(r"[a-z_]{1,40}")


@functools.cache
def token_keeper(kafka: KafkaSettings) -> TokenKeeper:
    """The keeper of these settings' token. Raises SettingsError if it could never get one."""
    if kafka.aws_region:
        require_extra("AWS_MSK_IAM", "aws_msk_iam_sasl_signer")
        fetch = functools.partial(asyncio.to_thread, _from_aws, kafka.aws_region)
    elif kafka.oauth_token_file:
        fetch = functools.partial(asyncio.to_thread, _from_file, kafka.oauth_token_file)
    else:
        tls = TlsFiles("SPEEDREAD_OAUTH", kafka.oauth_ca_file)
        tls_context(tls)
        fetch = functools.partial(_from_server, kafka, tls)
    return TokenKeeper(fetch, kafka.extensions)


async def _from_server(kafka: KafkaSettings, tls: TlsFiles) -> Token:
    """The client credentials grant of RFC 6749."""
    assert kafka.oauth_token_url and kafka.sasl_username and kafka.sasl_password
    login = quote_plus(kafka.sasl_username.current()), quote_plus(kafka.sasl_password.current())
    form = {"grant_type": "client_credentials"}
    if kafka.oauth_scope:
        form["scope"] = kafka.oauth_scope
    try:
        status, fields = await request(kafka.oauth_token_url, tls, login, form)
    except UnreachableError as error:
        raise TokenError(f"the token server {error}") from None
    if status in _REFUSALS:
        # Only the standard code is told, since a description may repeat what was sent.
        code = _ERROR_CODE.fullmatch(str(fields.get("error")))
        raise TokenRefusedError(
            f"the token server refuses the client ({code[0] if code else status}): check "
            "SPEEDREAD_SASL_USERNAME, SPEEDREAD_SASL_PASSWORD and SPEEDREAD_OAUTH_SCOPE"
        )
    text = fields.get("access_token")
    if status != HTTPStatus.OK or not isinstance(text, str):
        raise TokenError(
            f"the token server answers {status} with no token: check SPEEDREAD_OAUTH_TOKEN_URL"
        )
    try:
        return Token(text, float(fields["expires_in"]))
    except (KeyError, TypeError, ValueError):
        return Token(text, _ASSUMED_LIFETIME_SECONDS)


def _from_file(path: str) -> Token:
    """Whoever writes the file renews the token, so none is kept."""
    try:
        return Token(Path(path).read_text("utf-8-sig", "replace").strip(), 0)
    except OSError as error:
        raise TokenError(
            f"SPEEDREAD_OAUTH_TOKEN_FILE cannot be read: {path}: {error.strerror}"
        ) from None


def _from_aws(region: str) -> Token:
    from aws_msk_iam_sasl_signer.MSKAuthTokenProvider import generate_auth_token
    from botocore.exceptions import BotoCoreError, ClientError

    try:
        text, expires_ms = generate_auth_token(region)
    except (AttributeError, ValueError):
        # The signer has no check of its own for a search that finds nothing.
        raise TokenError(
            "no AWS credentials were found: give the pod's service account a role"
        ) from None
    except (BotoCoreError, ClientError, OSError) as error:
        raise TokenError(f"the AWS credentials cannot be used: {error}") from None
    return Token(text, expires_ms / 1000 - time.time())
