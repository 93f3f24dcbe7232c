"""Drives a train to its next station with nothing but pyzmq and msgpack.

footplate serve calibration
python examples/minimal_client.py 127.0.0.1:7440
"""

import itertools
import sys

import msgpack
import zmq

BRAKING_MPS2 = 0.3


def lever_for(train: dict) -> float:
    """Aim a little under the permitted speed, and on a gentle curve to the stop mark."""
    aim_mps = 0.85 * train["permitted_mps"]
    if train["status"] == "running" and train["stop_mark_m"] is not None:
        aim_mps = min(aim_mps, (2 * BRAKING_MPS2 * max(train["stop_mark_m"] - 5, 0)) ** 0.5)
    return round(max(-1, min(1, 0.4 * (aim_mps - train["speed_mps"]))), 1) if aim_mps else -1


def main(address: str) -> None:
    socket = zmq.Context().socket(zmq.DEALER)
    socket.rcvtimeo, socket.linger = 30_000, 1000
    socket.connect(f"tcp://{address}")
    sequence = itertools.count(1)

    def send(**message: object) -> None:
        socket.send(msgpack.packb(message))

    send(type="hello", protocol=1, role="driver", name="minimal client", simulated=True)
    while True:
        message = msgpack.unpackb(socket.recv())
        if message["type"] == "rejected":
            sys.exit(message["reason"])
        elif message["type"] == "welcome":
            own = message["train"]
            send(type="ack", update=0)
        elif message["type"] == "update":
            send(type="ack", update=message["number"])
            stops = [e["details"] for e in message["events"] if (e["kind"], e["train"]) == ("arrived", own)]
            if stops or message["snapshot"]["phase"] == "ended":
                break
            train = message["snapshot"]["trains"].get(own)
            if train is None or message["snapshot"]["phase"] != "running":
                continue
            # The stamp dates the command by the picture that it answers, so a late one is refused.
            stamp = {"client_s": message["server_s"], "offset_s": 0, "uncertainty_s": 0}
            if train["alerter"] == "warning" or lever_for(train) != train["lever"]:
                command = {"kind": "lever", "train": own, "position": lever_for(train)}
                send(type="command", sequence=next(sequence), command=command, stamp=stamp)
    send(type="goodbye")
    for stop in stops:
        print(f"Stopped at {stop['station']}, {stop['error_m']:+.1f} m from the mark.")


if __name__ == "__main__":
    main(sys.argv[1] if len(sys.argv) > 1 else "127.0.0.1:7440")
