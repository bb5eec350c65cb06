"""Prints decisions with nothing but pyzmq and msgpack, as proto/README.md describes.

Usage: python plain_zmq.py [HOST:PORT [KEY_FILE]]
"""

import json
import sys
import uuid
from pathlib import Path

import msgpack
import zmq

host, port = (sys.argv[1] if len(sys.argv) > 1 else "127.0.0.1:7300").split(":")
socket = zmq.Context().socket(zmq.SUB)
if len(sys.argv) > 2:
    key = json.loads(Path(sys.argv[2]).read_bytes())
    socket.curve_serverkey = key["bus"].encode()
    socket.curve_publickey, socket.curve_secretkey = key["public"].encode(), key["secret"].encode()
socket.connect(f"tcp://{host}:{int(port) + 3}")
socket.subscribe("decision.")
socket.subscribe(f"sync.{uuid.uuid4().hex}.")

while True:
    header = msgpack.unpackb(socket.recv_multipart()[1])
    if header["type"] == "sync":
        print("Waiting for decisions...", flush=True)
    elif header["type"] == "decision" and header["item"] is not None:
        print("Item", header["item"], flush=True)
