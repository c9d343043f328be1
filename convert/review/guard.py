"""Who may speak to the app: the browser that was given its key, on the app's own pages."""

from hmac import compare_digest

from flask import Flask, Response, request

HOST = "127.0.0.1"

_HEADERS = {
    # The bars of the pictures have their sizes in style attributes.
    "Content-Security-Policy": "default-src 'none'; script-src 'self'; style-src 'self'; "
    "style-src-attr 'unsafe-inline'; img-src 'self' data:; connect-src 'self'; "
    "form-action 'self'; base-uri 'none'; frame-ancestors 'none'",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
}


def guard(app: Flask, key: str) -> None:
    def is_key(given: str | None) -> bool:
        return bool(given) and compare_digest(str(given).encode(errors="replace"), key.encode())

    @app.before_request
    def admit() -> Response | None:
        if not _is_from_here():
            return _refusal("This request did not come from the app's own pages.")
        if not (is_key(request.args.get("key")) or is_key(request.cookies.get(_cookie()))):
            return _refusal("Open the whole address that marcferry review printed, with its key.")
        return None

    @app.after_request
    def protect(response: Response) -> Response:
        if is_key(request.args.get("key")) and _is_from_here():
            response.set_cookie(_cookie(), key, httponly=True, samesite="Lax")
        response.headers.update(_HEADERS)
        if not response.cache_control.private:
            response.headers["Cache-Control"] = "no-store"
        return response


def _cookie() -> str:
    """A browser shares a host's cookies among its ports, so the name tells two apps apart."""
    return f"marcferry-{request.environ['SERVER_PORT']}"


def _is_from_here() -> bool:
    host, port = request.headers.get("Host", ""), request.environ["SERVER_PORT"]
    if host.removesuffix(f":{port}") not in (HOST, "localhost") or (
        ":" not in host and port != "80"
    ):
        return False
    is_followed_link = request.method == "GET" and (
        request.headers.get("Sec-Fetch-Dest") == "document"
    )
    return request.headers.get("Origin") in (None, f"http://{host}") and (
        is_followed_link or request.headers.get("Sec-Fetch-Site") in (None, "none", "same-origin")
    )


def _refusal(why: str) -> Response:
    return Response(f"Refused. {why}\n", 403, mimetype="text/plain")
