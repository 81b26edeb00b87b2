"""Lets through only the requests of the page that was opened at the printed address."""

from __future__ import annotations

import secrets

from starlette.datastructures import Headers, MutableHeaders
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

_HEADERS = {
    "Content-Security-Policy": "default-src 'none'; script-src 'self'; style-src 'self' 'unsafe-inline'; "
    "img-src data:; connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-store",
}


class Guard:
    """The token keeps out other users of the machine. Host and Origin keep out other sites open in the browser."""

    def __init__(self, app: ASGIApp, *, token: str, port: int) -> None:
        self.app, self.token = app, token
        # A browser leaves out the usual port.
        self.hosts = {f"{name}:{port}".removesuffix(":80") for name in ("127.0.0.1", "localhost")}

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_guarded(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(_HEADERS)
            await send(message)

        refusal = self._refusal(scope) if scope["type"] == "http" else None
        await (PlainTextResponse(refusal, 403) if refusal else self.app)(scope, receive, send_guarded)

    def _refusal(self, scope: Scope) -> str | None:
        headers, token = Headers(scope=scope), scope["path"].removeprefix("/").partition("/")[0]
        if headers.get("host") not in self.hosts:
            return "The editor answers only at 127.0.0.1."
        if any(origin != f"http://{headers['host']}" for origin in headers.getlist("origin")):
            return "The editor answers only its own page."
        if not secrets.compare_digest(token.encode("utf-8", "replace"), self.token.encode()):
            return "Open the whole address that centrode edit printed."
        return None
