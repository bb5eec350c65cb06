"""Who may connect, and in what role."""

import logging
from collections.abc import Callable

import zmq
from zmq.auth.thread import ThreadAuthenticator

from brainloop.errors import BrainloopError
from brainloop.keyring import Keyring
from brainloop.keys import ROLES, Role

log = logging.getLogger(__name__)

NOBODY = Role((), ())
DOMAINS: dict[str, Callable[[Role], bool]] = {
    "anyone": lambda role: True,
    "writers": lambda role: role.writes != (),
    "services": lambda role: role.reads is None,
}


class AllowList:
    def __init__(self, context: zmq.Context, keyring: Keyring) -> None:
        self._keyring = keyring
        self._secret = keyring.bus()["secret"].encode()
        self._roles: dict[str, Role] = {}
        self._authenticator = ThreadAuthenticator(context)
        for domain in DOMAINS:
            self._authenticator.configure_curve_callback(domain, self)
        self._authenticator.start()

    def secure(self, socket: zmq.Socket, domain: str) -> None:
        socket.zap_domain = domain.encode()
        socket.curve_secretkey = self._secret
        socket.curve_server = True

    def callback(self, domain: str, key: bytes) -> bool:
        """Called for each new connection, so a key that was added or revoked counts from the next one."""
        try:
            clients = self._keyring.bus()["allowed"].values()
            self._roles = {client["public"]: ROLES[client["role"]] for client in clients}
        except BrainloopError as error:
            log.warning("%s", error)
        return key.decode() in self._roles and DOMAINS[domain](self._roles[key.decode()])

    def role(self, frame: zmq.Frame) -> Role:
        try:
            return self._roles.get(str(frame.get("User-Id")), NOBODY)
        except zmq.ZMQError:
            return NOBODY

    def close(self) -> None:
        self._authenticator.stop()
