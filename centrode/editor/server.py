"""The editor's page and the requests that it makes."""

from __future__ import annotations

import asyncio
import base64
import json
import secrets
import socket
from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager, suppress
from importlib.resources import files as resources
from pathlib import Path
from typing import Annotated, Any, TypeVar

import uvicorn
from pydantic import BaseModel, Field, ValidationError
from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.middleware import Middleware
from starlette.requests import ClientDisconnect, Request
from starlette.responses import HTMLResponse, Response, StreamingResponse
from starlette.routing import Mount, Route

from centrode import plugins
from centrode.editor import opening
from centrode.editor.form import form
from centrode.editor.guard import Guard
from centrode.editor.handles import handles
from centrode.editor.rewriting import rewritten
from centrode.editor.supervisor import Supervisor
from centrode.editor.workspace import LARGEST_UPLOAD_MB, ChangedOnDisk, Workspace
from centrode.errors import CentrodeError, InputError
from centrode.exporters.html.live import PLAYER_SCRIPTS, environment, source
from centrode.inputs.design_file import LARGEST_DESIGN_MB, parse_design, typed_value
from centrode.samples import caption, sample, samples

_SCRIPTS = (
    "requests",
    "design",
    "form",
    "sliders",
    "text",
    "handles",
    "sketching",
    "files",
    "gallery",
    "building",
    "start",
)
_Text = Annotated[str, Field(max_length=LARGEST_DESIGN_MB * 1_000_000)]
Model = TypeVar("Model", bound=BaseModel)


class _TooLarge(InputError):
    pass


class _Named(BaseModel):
    name: str = Field(max_length=200)


class _Draft(_Named):
    text: _Text
    formats: list[str] = Field(default_factory=list)
    slow: bool = False
    """Whether the last build took long, so that it is worth sending some figures ahead of this one."""
    known: _Text | None = None
    """For saving: the text that the page takes the file to hold."""


class _Watch(_Named):
    files: list[str] = Field(max_length=1000)


class _Edit(BaseModel):
    text: _Text
    changes: dict[str, Any] = Field(default_factory=dict)
    typed: dict[str, _Text] = Field(default_factory=dict)
    """More changes, as they were typed into fields."""
    parts: list[str] = Field(default_factory=list, max_length=1000)


class _Editor:
    """Each public method answers the request of its name."""

    def __init__(self, workspace: Workspace, opened: opening.Opened | None) -> None:
        self.workspace, self.opened, self.supervisor = workspace, opened, Supervisor()
        self.previews: dict[Path, bytes] = {}

    async def page(self, request: Request) -> Response:
        cards = [(name, caption(path)) for name, path in samples().items()]
        contents = {"samples": cards, "formats": list(plugins.registered(plugins.FORMATS))}
        page = environment().from_string(_source("editor.html.jinja")).render(contents)
        return HTMLResponse(page)

    async def script(self, request: Request) -> Response:
        texts = [*map(source, PLAYER_SCRIPTS), *(_source(f"{name}.js") for name in _SCRIPTS)]
        return Response("\n".join(texts), media_type="text/javascript")

    async def style(self, request: Request) -> Response:
        return Response(source("report.css") + source("stack.css") + _source("editor.css"), media_type="text/css")

    async def start(self, request: Request) -> Response:
        return _json({"opened": self.opened, "folder": str(self.workspace.folder), "limit": LARGEST_UPLOAD_MB})

    async def sample(self, request: Request) -> Response:
        name = (await _parsed(request, _Named)).name
        return _json(await run_in_threadpool(opening.from_sample, name, self.workspace))

    async def open(self, request: Request) -> Response:
        name, data = request.query_params.get("name", ""), await _body(request)
        return _json(await run_in_threadpool(opening.from_upload, name, data))

    async def upload(self, request: Request) -> Response:
        return _json({"name": self.workspace.hold(request.query_params.get("name", ""), await _body(request))})

    async def edit(self, request: Request) -> Response:
        return _json(await run_in_threadpool(_edited, await _parsed(request, _Edit)))

    async def watch(self, request: Request) -> Response:
        watch = await _parsed(request, _Watch)
        return _json({"text": self.workspace.read(watch.name), "stamps": self.workspace.stamps(watch.files)})

    async def save(self, request: Request) -> Response:
        draft = await _parsed(request, _Draft)
        self.workspace.save(draft.name, draft.text, known=draft.known)
        return _json({})

    async def build(self, request: Request) -> Response:
        return self._job("build", await _parsed(request, _Draft))

    async def download(self, request: Request) -> Response:
        return self._job("download", await _parsed(request, _Draft))

    async def stop(self, request: Request) -> Response:
        self.supervisor.stop()
        return _json({})

    async def preview(self, request: Request) -> Response:
        path = sample((await _parsed(request, _Named)).name)
        if path not in self.previews:
            async for answer in self.supervisor.run({"job": "preview", "path": str(path)}):
                self.previews[path] = answer
        return Response(self.previews.get(path, b"{}"), media_type="application/json")

    def _job(self, name: str, draft: _Draft) -> Response:
        self.workspace.design_path(draft.name)
        held = {name: base64.b64encode(data).decode() for name, data in self.workspace.named_in(draft.text).items()}
        job = draft.model_dump() | {"job": name, "folder": str(self.workspace.folder), "held": held}
        return StreamingResponse(self.supervisor.run(job), media_type="application/x-ndjson")


def _edited(edit: _Edit) -> dict[str, Any]:
    """The text after the changes, with its form and handles. If it cannot be read, the build says why."""
    changes = edit.changes | {key: typed_value(text) for key, text in edit.typed.items()}
    text = rewritten(edit.text, changes) if changes else edit.text
    try:
        data = parse_design(text)
        return {
            "text": text,
            "form": form(data, edit.parts),
            "handles": handles(data),
            "inches": data.get("units") == "in",
        }
    except InputError:
        return {"text": text}


async def _body(request: Request) -> bytes:
    """Too large a body is still read to its end, and thrown away, or a browser would not take the answer."""
    body, size = bytearray(), 0
    async for chunk in request.stream():
        size += len(chunk)
        body += chunk if size <= LARGEST_UPLOAD_MB * 1e6 else b""
    if size > len(body):
        raise _TooLarge(f"This has {size / 1e6:.1f} MB; the editor takes up to {LARGEST_UPLOAD_MB} MB.")
    return bytes(body)


async def _parsed(request: Request, model: type[Model]) -> Model:
    try:
        return model.model_validate_json(await _body(request))
    except ValidationError as error:
        fault = error.errors()[0]
        raise InputError(f"The request is wrong at {fault['loc'][:1] or 'its start'}: {fault['msg']}.") from None


def _json(value: object, status: int = 200) -> Response:
    return Response(json.dumps(value, allow_nan=False), status, media_type="application/json")


def _refuse(request: Request, error: Exception) -> Response:
    status = 409 if isinstance(error, ChangedOnDisk) else 413 if isinstance(error, _TooLarge) else 400
    return _json({"error": str(error)}, status)


def _source(name: str) -> str:
    return resources(__package__).joinpath("page", name).read_text(encoding="utf-8")


def _application(editor: _Editor, *, token: str, port: int) -> Starlette:
    @asynccontextmanager
    async def lifespan(app: Starlette) -> AsyncIterator[None]:
        warming = asyncio.create_task(editor.supervisor.warm_up())
        try:
            yield
        finally:
            warming.cancel()
            await editor.supervisor.close()

    posted = ["start", "sample", "open", "upload", "edit", "watch", "save", "build", "download", "stop", "preview"]
    routes = [Route("/", editor.page), Route("/editor.js", editor.script), Route("/editor.css", editor.style)]
    routes += [Route(f"/{name}", getattr(editor, name), methods=["POST"]) for name in posted]
    return Starlette(
        routes=[Mount(f"/{token}", routes=routes)],
        middleware=[Middleware(Guard, token=token, port=port)],
        exception_handlers=dict.fromkeys((CentrodeError, OSError, ClientDisconnect), _refuse),
        lifespan=lifespan,
    )


def serve(design: Path | None, *, port: int, announce: Callable[[str], None]) -> None:
    """Runs until Ctrl-C. `announce` is given the address once it can be opened. Port 0 takes any that is free."""
    editor, token = _Editor(*opening.from_argument(design)), secrets.token_urlsafe(18)
    try:
        listener = socket.create_server(("127.0.0.1", port))
    except OSError as error:
        raise InputError(f"--port {port}: it cannot be used ({error.strerror}). Leave it out for a free one.") from None
    with listener, suppress(KeyboardInterrupt):
        # Small answers would otherwise wait up to 40 ms for the browser to acknowledge the one before.
        listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        port = listener.getsockname()[1]
        application = _application(editor, token=token, port=port)
        config = uvicorn.Config(application, log_level="error", ws="none", timeout_graceful_shutdown=1)
        announce(f"http://127.0.0.1:{port}/{token}/")
        asyncio.run(uvicorn.Server(config).serve([listener]))
