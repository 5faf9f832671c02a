"""A PostgreSQL URL, read into libpq's connection parameters.

It takes libpq's forms, and also SQLAlchemy's, which libpq would refuse or misread: a password with
a bare / or %, a repeated `host=HOST:PORT`, and + for a space in `options`.
"""

import re
from typing import NamedTuple
from urllib.parse import unquote

from ledger.errors import BadInput

FORM = "postgresql://USER:PASSWORD@HOST/DATABASE"
SCHEME = r"postgres(?:ql)?(?:\+psycopg)?://"

_HOST = r"(?:\[[^]]+\]|[^][:/?@,]*)(?::\d*)?"
# No @ in a host or a database: the rest of a password would be taken for one, and shown.
_URL = re.compile(
    rf"{SCHEME}(?:(?P<user>[^:/?]*)(?P<password>:[^@]*)?@)??(?P<hosts>{_HOST}(?:,{_HOST})*)"
    r"(?:/(?P<dbname>[^?@]*))?(?:\?(?P<query>(?:[\w%]+=[^&]*(?:&|$))*))?"
)
_SECRET = re.compile("password|secret|scram", re.IGNORECASE)


class Url(NamedTuple):
    parameters: dict[str, str]
    name: str
    """As it was written, without its secrets."""
    secrets: list[str]


def parse(text: str) -> Url:
    try:
        if url := _URL.fullmatch(text):
            parameters = _parameters(url)
            secrets = [value for key, value in parameters.items() if _SECRET.search(key)]
            return Url(parameters, _name(url), secrets)
    except ValueError:
        pass
    raise BadInput(
        f"The database URL is not of the form {FORM}. Write an @ in a password or a name as %40."
    )


def _parameters(url: re.Match[str]) -> dict[str, str]:
    found = {
        "user": _decoded(url["user"] or ""),
        "password": _decoded((url["password"] or "")[1:]),
        "dbname": _decoded(url["dbname"] or ""),
    }
    hosts = []
    for pair in _pairs(url):
        key, _, value = pair.partition("=")
        key = _decoded(key)
        value = _decoded(value.replace("+", " ") if key == "options" else value)
        if key == "host":
            hosts += value.split(",")
        elif (key, value) == ("ssl", "true"):
            found["sslmode"] = "require"
        else:
            found[key] = value
    # Later ones win: the query's hosts and ports over those before the database's name.
    layers = _places([*map(_decoded, url["hosts"].split(","))]), _places(hosts), found
    return {key: value for layer in layers for key, value in layer.items() if value}


def _places(hosts: list[str]) -> dict[str, str]:
    names, ports = [], []
    for host in hosts:
        with_port = re.fullmatch(r"(\[.*\]|/.*|[^:]*):(\d*)", host)
        name, port = with_port.groups() if with_port else (host, "")
        names.append(name.strip("[]") if name.startswith("[") else name)
        ports.append(port)
    return {"host": ",".join(names), "port": ",".join(ports) if any(ports) else ""}


def _name(url: re.Match[str]) -> str:
    start, end = url.span("password") if url["password"] else (0, 0)
    before_query = (url.string[:start] + url.string[end:]).partition("?")[0]
    public = [pair for pair in _pairs(url) if not _SECRET.search(unquote(pair.partition("=")[0]))]
    return f"{before_query}?{'&'.join(public)}" if public else before_query


def _pairs(url: re.Match[str]) -> list[str]:
    return [pair for pair in (url["query"] or "").split("&") if pair]


def _decoded(part: str) -> str:
    text = unquote(part, errors="strict")
    if b"\0" in text.encode():
        raise ValueError("libpq would end the text there")
    return text
