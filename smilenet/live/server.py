"""The live page's web server, in a thread of its own. Only a POST to /steer changes anything."""

import asyncio
import logging
from collections.abc import Awaitable, Callable, Iterator
from contextlib import contextmanager
from threading import Thread

from aiohttp import web

from coordinator.running.controls import Controls
from smilenet.live.listener import PageListener
from smilenet.live.posts import read_command
from smilenet.live.reader import ReadingError
from smilenet.live.view import View
from smilenet.page.markup import to_json
from wire.errors import InputError

Handler = Callable[[web.Request], Awaitable[web.StreamResponse]]

_LARGEST_BODY, _MOST_AT_ONCE = 2**18, 64
# For a request's body to arrive, for the run to answer it, and for a browser to take its answer.
_SECONDS = 30
_HEADERS = {
    "Cache-Control": "no-store",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "X-Frame-Options": "DENY",
}
# aiohttp would print a traceback for each malformed request, after refusing it.
_SILENT = logging.Logger("smilenet.live", logging.CRITICAL + 1)


class _Site:
    def __init__(self, listener: PageListener, view: View, controls: Controls) -> None:
        self._listener, self._view, self._controls = listener, view, controls
        self._under_way = 0

    async def guard(self, request: web.Request, handler: Handler) -> web.StreamResponse:
        headers, token = request.headers, request.query.get("token", "")
        if objection := self._listener.objection(
            headers.get("Host", ""), headers.get("Origin"), token
        ):
            return _refusal(403, objection)
        if self._under_way >= _MOST_AT_ONCE:
            return _refusal(429, "too many requests are under way")
        self._under_way += 1
        try:
            response = await handler(request)
            await _deliver(request, response)
            return response
        except web.HTTPRequestEntityTooLarge:
            return _refusal(413, f"a request may have at most {_LARGEST_BODY:,} bytes")
        except web.RequestPayloadError:
            return _refusal(400, "the request's body is malformed")
        except InputError as error:
            return _refusal(400, str(error))
        except ReadingError as error:
            return _refusal(500, f"cannot read the run's folder: {error}")
        finally:
            self._under_way -= 1

    async def page(self, _: web.Request) -> web.Response:
        return _answer(await self._view.page(), "text/html")

    async def now(self, _: web.Request) -> web.Response:
        return _answer(to_json(await self._view.now()).encode())

    async def history(self, _: web.Request) -> web.Response:
        return _answer(await self._view.history())

    async def cell(self, request: web.Request) -> web.Response:
        return _answer(await self._view.about(request.query.get("number", "")))

    async def steer(self, request: web.Request) -> web.Response:
        if request.content_type != "application/json":
            return _refusal(415, "send application/json")
        try:
            command = read_command(await asyncio.wait_for(request.read(), _SECONDS))
        except TimeoutError:
            return _refusal(408, "the request's body did not arrive")
        answer = self._controls.ask(command)
        waiting = asyncio.wrap_future(answer)
        await asyncio.wait([waiting], timeout=_SECONDS)
        if answer.cancel():
            return _refusal(503, "the run does not answer, so nothing was changed")
        return _answer(to_json({"said": await waiting}).encode())


async def _deliver(request: web.Request, response: web.StreamResponse) -> None:
    """A browser that does not read its answer is cut off, so that answers cannot pile up."""
    try:
        async with asyncio.timeout(_SECONDS):
            await response.prepare(request)
            await response.write_eof()
    except (TimeoutError, ConnectionError):
        if request.transport:
            request.transport.abort()


def _answer(body: bytes, kind: str = "application/json") -> web.Response:
    return web.Response(body=body, content_type=kind, charset="utf-8", headers=_HEADERS)


def _refusal(status: int, cause: str) -> web.Response:
    return web.Response(status=status, text=f"{cause}\n", headers=_HEADERS)


@contextmanager
def serving(listener: PageListener, view: View, controls: Controls) -> Iterator[None]:
    site, loop = _Site(listener, view, controls), asyncio.new_event_loop()

    @web.middleware
    async def guard(request: web.Request, handler: Handler) -> web.StreamResponse:
        return await site.guard(request, handler)

    async def start() -> web.AppRunner:
        app = web.Application(middlewares=[guard], client_max_size=_LARGEST_BODY, logger=_SILENT)
        reads = {"/": site.page, "/now": site.now, "/history": site.history, "/cell": site.cell}
        app.add_routes(
            [*(web.get(*route) for route in reads.items()), web.post("/steer", site.steer)]
        )
        runner = web.AppRunner(app, access_log=None, logger=_SILENT, shutdown_timeout=0.2)
        await runner.setup()
        await web.SockSite(runner, listener.socket).start()
        return runner

    async def end() -> None:
        await runner.cleanup()
        for task in asyncio.all_tasks() - {asyncio.current_task()}:
            task.cancel()
        view.reader.close()

    # A browser that leaves must not fill the terminal with what it never came back for.
    loop.set_exception_handler(lambda *_: None)
    thread = Thread(target=loop.run_forever, daemon=True)
    thread.start()
    runner = asyncio.run_coroutine_threadsafe(start(), loop).result()
    try:
        yield
    finally:
        asyncio.run_coroutine_threadsafe(end(), loop).result()
        loop.call_soon_threadsafe(loop.stop)
        thread.join()
        loop.close()
